"""A scenario's changes give what editing the files gives, but that the past stays as it was."""

from itertools import chain, count

import pytest

from tests.laws.agreement import Comparison, too_wide
from tests.laws.exactness import differences
from tests.laws.fleets import changes as kinds
from tests.laws.fleets.dice import Dice
from tests.laws.fleets.edits import (
    baseline_only,
    plain,
    with_levels_fixed,
    without_aims,
    without_job_costs,
    without_limits,
    without_log,
)
from tests.laws.fleets.fleet import BASELINE
from tests.laws.fleets.generator import generate, generate_life
from tests.laws.judge.field_data import with_repairs
from tests.laws.product import Published
from tests.laws.trials import figures_for, on_fleets

TRIED = "tried"
COSTS = ("costs", "cost", "element item_id system_id site_id cost_name")


def with_scenario(fleet, changes):
    fleet = baseline_only(fleet)
    fleet.scenarios[TRIED] = {"changes": changes}
    return fleet


def assert_same(one, other, *figures, within=1e-9):
    """Each is a fleet's results and a scenario."""
    for table, column, by in figures:
        found = [published.column(table, column, by, scenario) for published, scenario in (one, other)]
        assert differences(*found, within=within) == {}, (table, column)


EVERYTHING = (COSTS, ("spares", "quantity", "item_id site_id"), ("availability", "availability", "site_id system_id"))


@on_fleets(8)
def test_a_scenarios_changes_equal_editing_the_files(seed):
    fleet = baseline_only(without_log((generate_life if seed % 2 else generate)(seed)))
    fleet.forms = []
    if fleet.settings.get("spares.policy") == "optimised":
        # The changes may put the fleet's own aims out of reach.
        fleet = without_aims(fleet)
        fleet.set("spares", budget=1e6, target_fill_rate=None)
    deployed = fleet.with_every_row().tables["deployments"]
    if has_a_past := fleet.settings.get("study.in_service") or any("start_date" in row for row in deployed):
        # Levels are chosen for what is still to pay, and editing the files would rewrite what is owned.
        fleet = with_levels_fixed(fleet)
    # It would also rewrite the use before today, which sets the day when heavy work comes due.
    drawn = [each for each in kinds.KINDS if not (has_a_past and each is kinds.usage)]
    changes, edited = kinds.changed(fleet, Dice(f"{seed} changes"), drawn)
    tried, by_hand = (Published(with_scenario(fleet, changes)), TRIED), (Published(edited), "baseline")
    assert abs(tried[0].summary(TRIED)["life_cycle_cost"] - tried[0].summary()["life_cycle_cost"]) > 1
    assert_same(tried, by_hand, *EVERYTHING, *[("costs", "cost_to_go", COSTS[2])] * (not has_a_past))


@on_fleets(4)
def test_a_changed_fleet_agrees_with_its_simulation_at_the_real_fleets_corrections(seed):
    fleet = next(each for each in map(generate, count(seed * 20)) if each.tables["failures"])
    fleet = without_job_costs(baseline_only(fleet))
    fleet.forms = []
    if fleet.settings.get("spares.policy") == "optimised":
        fleet = without_aims(fleet)
        fleet.set("spares", budget=1e6, target_fill_rate=None)
    changes, _ = kinds.changed(fleet, Dice(f"{seed} changes"))
    published = Published(with_scenario(fleet, changes))
    real = figures_for(fleet, published)
    edited = real.fleet.copy()
    for change in changes:
        kinds.by_hand(edited, change)
    tried = published.of(TRIED)
    levels = tried.column("repair_levels", "repair_level", "item_id")
    figures = real.for_fleet(edited, BASELINE, levels, with_repairs(edited, real.corrections))
    comparison = Comparison(edited, tried, figures=figures)
    gaps = (comparison.costs(), comparison.removals(), comparison.backorders(), comparison.availabilities())
    assert too_wide(chain(*gaps)) == []


@on_fleets(6)
def test_a_change_that_is_undone_gives_the_baseline_whatever_the_records_say(seed):
    """With the raw exports, the field data and all that is owned."""
    fleet, dice = (generate_life if seed % 2 else generate)(seed), Dice(f"{seed} undone")
    [change] = kinds.reliability(fleet, dice)
    [column] = change["scale"]
    changes = [change | {"scale": {column: factor}} for factor in (2, 0.5)]
    published = Published(with_scenario(fleet, changes))
    assert_same((published, TRIED), (published, "baseline"), *EVERYTHING, ("costs", "cost_to_go", COSTS[2]))


@on_fleets(6)
def test_a_doubled_mtbf_halves_the_removals_from_systems_whatever_the_records_say(seed):
    fleet = plain(without_limits(generate(seed)))
    inner = {row["item_id"] for row in fleet.with_every_row().tables["structure"] if row["parent_id"] in fleet.items}
    fitted = sorted({row["item_id"] for row in fleet.tables["structure"]} - inner)
    special = {row["item_id"] for row in fleet.tables["item_reliability"]}
    before = Published(fleet)
    if not (plainly := [each for each in fitted if each not in special]):
        pytest.skip("Every fitted item has a prediction for some environment.")
    item = Dice(f"{seed} doubled").choice(plainly)
    column = f"mtbf_{before.column('items', 'meter', 'item_id')[item]}"
    published = Published(with_scenario(fleet, [{"table": "items", "where": {"item_id": item}, "scale": {column: 2}}]))
    was, now = (published.column("repair_levels", "removals_per_year", "item_id", each) for each in ("baseline", TRIED))
    assert was == before.column("repair_levels", "removals_per_year", "item_id")
    assert {each: now[each] for each in fitted} == pytest.approx(
        {each: was[each] / (1 + (each == item)) for each in fitted}
    )
