"""Each action that the overview proposes, when taken, saves what it says and keeps the user's minimums."""

import math
from collections import Counter

import pytest

from tests.laws.fleets.edits import baseline_only, holding, owned, state_rate, with_levels_fixed, without_aims
from tests.laws.fleets.fleet import HOURS, METERS
from tests.laws.fleets.generator import generate
from tests.laws.fleets.logs import add_usage
from tests.laws.fleets.policies import other_posture
from tests.laws.fleets.records import OF_JOBS
from tests.laws.judge.field_data import WHERE, as_logged, eras
from tests.laws.judge.life_cycle import items_in_use
from tests.laws.judge.rates import predicted
from tests.laws.product import Published
from tests.laws.trials import on_fleets

_LONGER_LOG = 100_000
"""So that editing the records moves a rate exactly, with no pull from the prior."""


def open_to_advice(seed):
    """An action is valued with the repair levels held, so here they are given. The scenarios are a manager's choices."""
    fleet = with_levels_fixed(generate(seed))
    fleet.scenarios = {"posture": {"maintenance.posture": other_posture(fleet)}}
    if is_optimised(fleet) and fleet.tables["stock"]:
        # `_surplus_used` leaves out the holding of a surplus, which the laws of the years check.
        fleet.set("spares", holding_rate=None)
    if seed % 3 == 0:
        fleet.scenarios["levels"] = {"repair.reconsider_levels": True}
    for item in fleet.items:
        # No MTBF could say that a rate on several meters is halved.
        if len(predicted(fleet, item, None)) > 1:
            state_rate(fleet, item)
    if fleet.tables["failures"] and not fleet.tables["usage"]:
        add_usage(fleet, months=120)
    if fleet.tables["failures"] and "reliability.sub_items_recorded" not in fleet.settings:
        # An action is taken by editing the counts, which must not change what the log is thought to cover.
        logged = fleet.by("failures", "item_id")
        fleet.set("reliability", sub_items_recorded=any(logged.keys() & fleet.contents(each) for each in fleet.items))
    for row in (*fleet.tables["failures"], *fleet.tables["usage"]):
        scale(row, _LONGER_LOG)
    return fleet


def scale(row, factor):
    """A record of so many times as much."""
    for column in row.keys() & {"quantity", *OF_JOBS, *(meter.recorded for meter in METERS)}:
        row[column] *= factor


def purchases(fleet, stock, held):
    """What must be bought to reach `stock` from `held`. Both are by item and site, or both by item alone."""
    prices, factor = fleet.by("prices", "item_id"), fleet.settings.get("multipliers.prices", 1)
    return sum(units * prices[key[0]]["unit_price"] * factor for key, units in (Counter(stock) - Counter(held)).items())


def pooled(stock):
    return sum((Counter({(item,): units}) for (item, _), units in stock.items()), Counter())


def fall_in_cost(before, after):
    return before.summary()["cost_to_go"] - after.summary()["cost_to_go"]


def steady_cost(published):
    return sum(row["cost"] for row in published.steady_costs())


def choose_spares(fleet, before, _action):
    [position] = [row for row in before.rows("stock_positions") if row["chosen"]]
    free = owned(fleet) if fleet.settings.get("spares.start_from_stock") else {}
    stock = Counter(free)
    for row in before.rows("buy_list"):
        if row["investment"] <= position["curve_investment"] * (1 + 1e-12):
            stock[row["item_id"], row["site_id"]] += row["quantity"]
    after = Published(holding(fleet, stock))
    [taken] = [row for row in after.rows("stock_positions") if row["chosen"]]
    assert taken["backorders"] <= position["backorders"] * (1 + 1e-6)
    if not (held := {key: units for key, units in owned(fleet).items() if key[0] in items_in_use(fleet)}):
        return after, steady_cost(before) - steady_cost(after)
    bought = [purchases(fleet, pooled(each.stock()), pooled(held)) for each in (before, after)]
    used_up = sum(row["cost_to_go"] for row in before.rows("costs") if row["cost_name"] == "Owned stock used up")
    return after, bought[0] - bought[1] + used_up


def adopt_scenario(fleet, before, action):
    fleet = fleet.copy()
    fleet.settings |= open_to_advice(fleet.seed).scenarios[action.selection["scenario"]]
    after = Published(fleet)
    regained = (before.summary()["lost_service_cost"] or 0) - (after.summary()["lost_service_cost"] or 0)
    assert regained or after.summary()["availability"] >= before.summary()["availability"] - 1e-9
    # As the baseline, its testers and training count as owned. They have to be bought first.
    outlay = [
        sum(row["still_to_pay"] for row in rows if row["year"] == 0 and row["element"] != "initial_spares")
        for rows in (before.rows("cash_flow", action.selection["scenario"]), after.rows("cash_flow"))
    ]
    return after, fall_in_cost(before, after) + regained - (outlay[0] - outlay[1])


def with_stock_held(fleet, before):
    return holding(fleet, before.stock()) if is_optimised(fleet) else fleet.copy()


def is_optimised(fleet):
    return fleet.settings["spares.policy"] in ("optimised", "least_cost")


def saved_with_stock_held(fleet, before, after):
    """An optimiser's stock is held by typing it in, which makes it owned. The judge accounts for the surplus as it was."""
    if not is_optimised(fleet):
        return fall_in_cost(before, after)
    return (
        steady_cost(before)
        - steady_cost(after)
        + _surplus_used(fleet, before, after)
        - _surplus_used(fleet, before, before)
    )


def _surplus_used(fleet, before, published):
    """The present value of the credit, with the stock of `before` kept up and the removals of `published`."""
    [(_, kept)], rate = before.stretches(), math.log1p(fleet.settings.get("study.discount_rate", 0))
    life, credit, charged = fleet.settings.get("study.life_years", 10), 0, Counter()
    for row in published.steady_costs():
        charged[row["item_id"]] += row["cost"] * (row["element"] in ("replacements", "off_equipment_repair"))
    for row in published.rows("repair_levels"):
        scrap, item = row["removals_per_year"] * row["condemned_fraction"], row["item_id"]
        if scrap and (surplus := pooled(owned(fleet))[item,] - kept[item]) > 0:
            years, whole = (
                -math.expm1(-rate * each) / rate if rate else each for each in (min(surplus / scrap, life), life)
            )
            is_inside = any(item in fleet.contents(parent) for parent in fleet.items)
            credit += years * min(scrap * row["unit_price"], math.inf if is_inside else charged[item] / whole)
    return credit


def bring_back_to_prediction(fleet, before, action):
    item, changed = action.selection["item"], with_stock_held(fleet, before)
    for row in changed.tables["failures"]:
        if row["item_id"] == item:
            scale(row, 1 / before.column("failure_rates", "correction", "item_id")[item])
    after = Published(changed)
    return after, saved_with_stock_held(fleet, before, after)


def expected_in_log(fleet, coverage):
    spans = [(as_logged(past).rates, months) for *_, past, months in eras(fleet)]
    return {
        item: sum(months * rates.predicted_removals(item, WHERE[reach]) for rates, months in spans)
        for item, reach in coverage.items()
    }


def halve_failures(fleet, before, action):
    item, changed = action.selection["item"], with_stock_held(fleet, before)
    [(meter, rate)] = predicted(fleet, item, None).items()
    changed.items[item][meter.mtbf] = 2 / rate
    changed.tables["item_reliability"] = [row for row in fleet.tables["item_reliability"] if row["item_id"] != item]
    for name, row in fleet.by("environments", "environment").items() if meter == HOURS else ():
        mtbf_hours = 2 * row["reliability_factor"] / predicted(fleet, item, name)[HOURS]
        changed.add("item_reliability", item_id=item, environment=name, mtbf_hours=mtbf_hours)
    # The log falls in step, for the item and for parents whose rates are rolled up from it, or it would undo the gain.
    old, new = (
        expected_in_log(each, before.column("failure_rates", "coverage", "item_id")) for each in (fleet, changed)
    )
    for row in changed.tables["failures"]:
        if old[row["item_id"]]:
            scale(row, new[row["item_id"]] / old[row["item_id"]])
    after = Published(changed)
    return after, saved_with_stock_held(fleet, before, after)


WAYS_TO_TAKE = {
    "Choose": choose_spares,
    "Adopt": adopt_scenario,
    "Bring": bring_back_to_prediction,
    "Halve": halve_failures,
}
"""By an action's first word. Each gives the tables after it, and what was really saved."""


def aims(fleet, published):
    """By site and system, either of which may be None for all: the user's figure, and the availability."""
    rows = published.rows("availability")

    def mean(column=None, name=None):
        among = [row for row in rows if row.get(column) == name]
        return sum(row["availability"] * row["quantity"] for row in among) / sum(row["quantity"] for row in among)

    found = {(None, None): (fleet.settings.get("spares.target_availability"), mean())}
    for row in rows:
        site, system = row["site_id"], row["system_id"]
        found[site, system] = fleet.settings.get("spares.min_availability"), row["availability"]
        found[site, None] = fleet.by("sites", "site_id")[site].get("min_availability"), mean("site_id", site)
        found[None, system] = (
            fleet.by("systems", "system_id")[system].get("min_availability"),
            mean("system_id", system),
        )
    return {where: pair for where, pair in found.items() if pair[0]}


def take_each_action(fleet):
    before = Published(fleet)
    for action in before.actions():
        after, saved = WAYS_TO_TAKE[action.words.split()[0]](baseline_only(fleet), before, action)
        assert saved == pytest.approx(action.worth, rel=1e-3, abs=1), action.words
        for where, (least, availability) in aims(fleet, before).items():
            assert aims(fleet, after)[where][1] >= min(least, availability) - 1e-7, (action.words, where)
        least = min(fleet.settings.get("spares.target_fill_rate", 0), before.summary()["fill_rate"])
        assert after.summary()["fill_rate"] >= least - 1e-7, action.words


@on_fleets(3)
def test_each_action_saves_what_it_says_and_keeps_the_minimums(seed):
    take_each_action(open_to_advice(seed))


@on_fleets(3)
def test_so_it_does_when_every_site_only_just_meets_its_minimum(seed):
    fleet = without_aims(baseline_only(open_to_advice(seed)))
    fleet.set("spares", policy="backorder_limit")
    for row in fleet.tables["sites"]:
        row["min_availability"] = 0.001 if row["site_id"] in fleet.by("deployments", "site_id") else None
    for (site, _), (_, availability) in aims(fleet, Published(fleet)).items():
        fleet.by("sites", "site_id")[site]["min_availability"] = availability - 1e-6
    take_each_action(fleet)
