"""Small made-up fleets that mix every feature at random.

To add a feature, write a function of the fleet and the dice, and list it here. Each has dice of its own, so the others
draw as they did before.
"""

from tests.laws.fleets import forms, future, items, logs, operation, places, policies, records, service, support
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


TO_COME = (
    future.money,
    future.deliveries_and_retirements,
    future.heavy_work,
    future.last_orders,
    future.surplus,
    future.yearly_budget,
    future.other_costs,
    future.successor,
)


def generate(seed, features=FEATURES):
    """It stays as it is for its whole life."""
    fleet = Fleet(seed)
    for feature in features:
        feature(fleet, Dice(f"{seed} {feature.__name__}"))
    return fleet


def generate_life(seed):
    """The same fleet, with a future."""
    fleet = generate(seed, FEATURES + TO_COME)
    # Each asset of a register has its own pace, and so its own days for heavy work.
    fleet.forms = [form for form in fleet.forms if form is not forms.register]
    return fleet
