"""Small made-up fleets that mix every feature at random.

To add a feature, write a function of the fleet and the dice, and list it here. Each has dice of its own, so the others
draw as they did before.
"""

from tests.laws.fleets import forms, items, logs, operation, places, policies, records, service, support
from tests.laws.fleets.dice import Dice
from tests.laws.fleets.fleet import Fleet

FEATURES = (
    places.sites,
    places.regions,
    places.labour_rates,
    places.systems,
    items.structure,
    items.predictions,
    items.prices,
    items.repairs,
    items.work_on_systems,
    items.own_logistics,
    service.meters,
    service.dates_in_service,
    items.unused_items,
    operation.redundancy,
    operation.scheduled_tasks,
    operation.life_limits,
    support.equipment,
    support.bench_sets,
    support.training,
    support.stock_lines,
    support.manuals,
    policies.study,
    policies.maintenance,
    policies.scenarios,
    logs.field_log,
    records.lumps,
    records.doubt,
    records.job_records,
    operation.scheduled_jobs,
    operation.batches,
    policies.owned_stock,
    policies.stock_policy,
    operation.service_aims,
    forms.ways_of_writing,
)


def generate(seed):
    fleet = Fleet(seed)
    for feature in FEATURES:
        feature(fleet, Dice(f"{seed} {feature.__name__}"))
    return fleet
