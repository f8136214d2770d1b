"""Changes that a user could make to a project. Each gives a copy."""

from tests.laws.fleets.fleet import METERS, SCHEDULED_JOBS
from tests.laws.fleets.records import OF_JOBS
from tests.laws.judge.figures import nearest_level
from tests.laws.judge.rates import predicted

_AIMS = ("budget", "target_availability", "min_availability", "start_from_stock", "target_fill_rate")


def baseline_only(fleet):
    fleet = fleet.copy()
    fleet.scenarios.clear()
    return fleet


def with_levels_fixed(fleet):
    fleet = fleet.copy()
    for row in fleet.tables["items"]:
        row["repair_level"] = nearest_level(row)
        for column in ("allow_base", "allow_depot", "allow_discard"):
            row.pop(column, None)
    return fleet


def holding(fleet, stock):
    """Under the policy `current`, with that stock by item and site. Targets and minimums stay as they were."""
    fleet = fleet.copy()
    fleet.set("spares", policy="current", budget=None, start_from_stock=None)
    fleet.tables["stock"].clear()
    # The policy needs a table with a row.
    for (item, site), quantity in (stock or {("UNIT1", "BASE1"): 0}).items():
        fleet.add("stock", item_id=item, site_id=site, quantity=quantity)
    return fleet


def without_aims(fleet):
    """With no budget, target or minimum."""
    fleet = fleet.copy()
    fleet.set("spares", **dict.fromkeys(_AIMS))
    for row in (*fleet.tables["sites"], *fleet.tables["systems"]):
        row.pop("min_availability", None)
    return fleet


def without_log(fleet):
    fleet = fleet.copy()
    fleet.tables["failures"].clear()
    fleet.tables["usage"].clear()
    fleet.tables[SCHEDULED_JOBS].clear()
    fleet.set("reliability", prior_weight=None, sub_items_recorded=None, depot_recorded=None)
    for row in fleet.tables["items"]:
        row.pop("in_failure_log", None)
    return fleet


def without_job_costs(fleet):
    """The log keeps its counts, outcomes and turnarounds."""
    fleet = fleet.copy()
    fleet.tables[SCHEDULED_JOBS].clear()
    fleet.tables["failures"] = [
        {column: cell for column, cell in row.items() if column not in OF_JOBS} for row in fleet.tables["failures"]
    ]
    return fleet


def without_limits(fleet, items=None):
    fleet = fleet.copy()
    tasks = fleet.tables["scheduled_tasks"]
    tasks[:] = [task for task in tasks if not (task.get("replaces") and task["item_id"] in (items or fleet.items))]
    return fleet


def without_redundancy(fleet):
    """An item that stops nothing stays so."""
    fleet = fleet.copy()
    for link in fleet.tables["structure"]:
        if link.get("needed"):
            del link["needed"]
    return fleet


def steady(fleet):
    fleet = fleet.copy()
    fleet.set("reliability", demand="poisson")
    return fleet


def plain(fleet):
    """With no decision left to the product, and no stock. It is quick to solve."""
    return holding(without_aims(with_levels_fixed(baseline_only(fleet))), {})


def state_rate(fleet, item):
    """In place, give an item whose rate is rolled up one of its own, on one meter. Returns that meter."""
    row, rates, paces = fleet.items[item], predicted(fleet, item, None), fleet.tables["deployments"][0]
    meter = min(rates, key=METERS.index)
    row.setdefault(meter.mtbf, round(paces[meter.planned] / sum(paces[m.planned] * rate for m, rate in rates.items())))
    return meter


def owned(fleet):
    return {(row["item_id"], row["site_id"]): row["quantity"] for row in fleet.tables["stock"]}
