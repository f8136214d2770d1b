"""Every unit scrapped, hour worked and day in transit is paid or waited for exactly once, at any depth."""

import math
from collections import Counter

import pytest

from tests.laws.exactness import differences
from tests.laws.fleets.edits import plain, steady, without_limits, without_redundancy
from tests.laws.fleets.generator import generate
from tests.laws.judge.figures import HOURS_PER_MONTH
from tests.laws.judge.life_cycle import fixed_costs, running_costs
from tests.laws.judge.walk import Walk
from tests.laws.product import Published
from tests.laws.trials import as_generated, figures_for, on_fleets

RUNNING = ("off_equipment_repair", "replacements", "on_equipment_repair")
FLEETS = 16


def walks(seed):
    fleet, published = as_generated(seed)
    return [(published, name, Walk(figures_for(fleet, published, name))) for name in ("baseline", *fleet.scenarios)]


def monthly(walk, kind):
    return {key[1:]: rate * HOURS_PER_MONTH for key, rate in walk.totals.items() if key[0] == kind}


@on_fleets(FLEETS)
def test_each_failure_is_paid_for_once_by_its_own_item_system_and_site(seed):
    for published, scenario, walk in walks(seed):
        paid = Counter()
        for row in published.steady_costs(scenario):
            if row["element"] in RUNNING:
                paid[row["element"], row["item_id"], row["system_id"], row["site_id"]] += row["cost"]
        assert differences(paid, running_costs(walk.figures, walk.totals)) == {}, scenario


@on_fleets(FLEETS)
def test_what_is_bought_or_kept_up_is_paid_for_once(seed):
    for published, scenario, walk in walks(seed):
        paid = Counter()
        for row in published.steady_costs(scenario):
            if row["element"] not in RUNNING:
                paid[row["element"], row["item_id"]] += row["cost"]
        expected = fixed_costs(walk.figures, published.stock(scenario), walk.totals)
        assert differences(paid, expected) == {}, scenario
        whole = expected.total() + running_costs(walk.figures, walk.totals).total()
        of_surplus = sum(row["cost"] for row in published.rows("costs", scenario) if row["cost_name"])
        assert published.summary(scenario)["life_cycle_cost"] == pytest.approx(whole + of_surplus)


@on_fleets(FLEETS)
def test_each_unit_is_removed_ordered_and_repaired_once(seed):
    for published, scenario, walk in walks(seed):
        for table, column, kind in (
            ("spares", "removals_per_month", "removals"),
            ("spares", "demand_per_month", "demands"),
            ("item_workload", "repair_hours_per_month", "repair hours"),
        ):
            stated = published.column(table, column, "item_id site_id", scenario)
            assert differences(stated, monthly(walk, kind)) == {}, (scenario, column)


@on_fleets(FLEETS)
def test_a_pipeline_holds_each_leg_and_each_wait_once(seed):
    # Little's law at each shelf, whatever the stock, given the product's waits at the shelves that it depends on.
    for published, scenario, walk in walks(seed):
        waits = published.column("spares", "waiting_hours", "item_id site_id", scenario)
        expected = {
            shelf: away + sum(rate * waits[other] for other, rate in walk.waits_for[shelf].items() if rate)
            for shelf, away in walk.units_away.items()
        }
        stated = published.column("spares", "network_pipeline", "item_id site_id", scenario)
        assert differences(stated, expected, within=1e-6) == {}, scenario


@on_fleets(FLEETS)
def test_each_hour_of_work_on_a_system_stops_it_once(seed):
    for published, scenario, walk in walks(seed):
        ceilings = published.column("availability", "availability_ceiling", "site_id system_id", scenario)
        assert differences(ceilings, walk.ceilings()) == {}, scenario


@on_fleets(6)
def test_with_no_stock_systems_wait_for_every_unit_that_is_away(seed):
    fleet = without_redundancy(without_limits(steady(plain(generate(seed)))))
    published = Published(fleet)
    walk = Walk(figures_for(fleet, published))
    waits = published.column("spares", "waiting_hours", "item_id site_id")
    backorders = sum(rate * waits[shelf] for shelf, rate in walk.from_systems.items())
    assert backorders == pytest.approx(walk.units_away.total())
    # Every pipeline is then Poisson, so a system waits for nothing with the chance exp(-its backorders).
    expected = {
        (site, system): ceiling
        * math.exp(-sum(rate * waits[item, site] for item, rate in walk.stopping[site, system].items()))
        for (site, system), ceiling in walk.ceilings().items()
    }
    stated = published.column("availability", "availability", "site_id system_id")
    assert differences(stated, expected, within=1e-6) == {}
