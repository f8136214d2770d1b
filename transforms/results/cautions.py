"""The few things that put a headline figure in doubt. Each check gives a caution that says what to do."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from data_contracts.issues import Caution, listed
from data_contracts.results.provenance import CAUTIONS
from engine.arrays import Bools, Floats, ratio, sum_by
from engine.cost.discounting import Timing, present_value_factor
from engine.fleet import RepairLevel
from engine.reliability.design import Coverage
from engine.spares.targets import Group
from engine.turnaround import turnaround
from engine.units import HOURS_PER_DAY, HOURS_PER_MONTH, MONTHS_PER_YEAR
from transforms.frames import from_records
from transforms.learning import NEW_UNIT_SHARE
from transforms.lookups import free_repairs
from transforms.results import availability_cautions, year_cautions
from transforms.results.held_costs import recorded_cost_held
from transforms.results.solved import STAGES_CHECKED, Solved
from transforms.scenarios.editions import NO_EDITIONS, Editions
from transforms.to_engine import DISCARD_RECORDED, REPAIR_RECORDED, by_records

FREE_REPAIR_SHARE = 0.01
DISCARD_SHARE = 0.05
"""These two are shares of the life-cycle cost."""
RARE_ROUTE_SHARE = 0.05
"""The turnaround of a route that so few of an item's removals take hardly bears on its stock."""
FLEET_HOURS_SHORTFALL, PLACE_HOURS_SHORTFALL = 0.05, 0.2
"""Shares of the planned hours: of all systems together, and of one kind at one site."""
FAR_BELOW_DOWN_TIME, FAR_BELOW_POINTS = 2, 0.05
IMPLAUSIBLE_REMOVALS, IMPLAUSIBLE_TIMES = 10, 50
"""Predictions are often out by a factor of a few. A wrong column or unit is out by far more."""


def _place(solved: Solved, group: Group) -> str:
    ids = (("systems", "system_id", group.system), ("sites", "site_id", group.site))
    return (
        " at ".join(solved.tables[table][column][int(at)] for table, column, at in ids if at is not None) or "the fleet"
    )


def _deployment(solved: Solved, at: int) -> Group:
    deployed = solved.inputs.fleet.deployments
    return Group(int(deployed.site[at]), int(deployed.system[at]))


def _share_if_replaced(solved: Solved) -> Floats:
    """By item: new units for all its removals, as a share of the life-cycle cost."""
    months = MONTHS_PER_YEAR * present_value_factor(Timing.YEARLY, solved.inputs.parameters.study)
    return ratio(solved.outcome.plan.removals_per_month * months * solved.inputs.fleet.items.unit_price, solved.cost)


def _free(solved: Solved) -> tuple[Bools, Bools]:
    recorded = pl.lit(pl.Series(by_records(solved.known.tables, REPAIR_RECORDED)))
    at_base, at_depot = solved.tables["items"].select(**free_repairs(solved.tables["structure"], recorded)).to_numpy().T
    return at_base, at_depot


def _item_not_in_log(solved: Solved) -> Iterator[Caution]:
    reading = solved.known.records.reading
    missed = reading.implied[Coverage.SYSTEMS] * reading.silent
    if missed.any():
        names, worst = solved.named(missed)
        yield Caution(
            "item_not_in_log",
            f"The failure log never mentions {names}, where {missed[worst]:,.0f} removals were expected of the first, so the "
            "prediction stands. Look for the records under another part number. Then set in_failure_log in items: "
            "yes if there really were no removals, or no if the log leaves the item out.",
        )
    if (expected := reading.implied[Coverage.ALL] * reading.all_but_silent).any():
        yield Caution(
            "item_not_in_log",
            f"The failure log has under a twentieth of the removals expected of {solved.named(expected)[0]}, and is believed. "
            "If the rest are elsewhere, the cost is too low. Set in_failure_log in items: yes if the log is whole, or no.",
        )


def _rate_implausible(solved: Solved) -> Iterator[Caution]:
    rates, is_confirmed = solved.inputs.rates, solved.tables["items"]["in_failure_log"].fill_null(False).to_numpy()
    seen = solved.known.records.history.evidence()
    telling = rates.has_prediction & ~is_confirmed & (seen.removals >= IMPLAUSIBLE_REMOVALS)
    times = np.where(telling, ratio(seen.removals, rates.predicted_removals(seen.logged)), 0)
    if (times > IMPLAUSIBLE_TIMES).any():
        names, worst = solved.named(times * (times > IMPLAUSIBLE_TIMES))
        yield Caution(
            "rate_implausible",
            f"The records make {names} fail far more often than predicted: the first {times[worst]:,.0f} times. Check that "
            "the count is of units removed, and that the use or exposure is running time in the MTBF's unit, not down time. "
            "If the records are right, set in_failure_log to yes in items.",
        )


def _recorded_cost_unlike_item(solved: Solved) -> Iterator[Caution]:
    """Systems often book a new unit to the stores and not the job, or charge a job the whole price of an exchanged one."""
    jobs, plan = solved.known.jobs, solved.outcome.plan
    if jobs is None or plan.fleet.recorded is None:
        return
    recorded, price = (
        plan.fleet.recorded.at_levels(plan.fleet.items, plan.demand.split.level),
        plan.fleet.items.unit_price,
    )
    of_parts = recorded.parts_cost.trust > 0
    paid = ratio(np.where(recorded.cost.trust > 0, recorded.cost.mean, recorded.parts_cost.mean), price, np.nan)
    at_stake, scrapped = _share_if_replaced(solved) * (1 - plan.modelled.parts), plan.demand.split.condemned
    too_little = at_stake * np.where(paid < NEW_UNIT_SHARE * scrapped, scrapped - paid, 0)
    if too_little.sum() >= DISCARD_SHARE:
        yield Caution(
            "recorded_cost_unlike_item",
            f"The recorded costs of {solved.named(too_little)[0]} are too small to hold the new units for those scrapped, which "
            f"would add {too_little.sum():,.0%} to the cost. Add those to the records or correct the price. Or map the column "
            'to "ignore", and the stated figures stand.',
        )
    by_vendor = plan.demand.split.depot * np.nan_to_num(plan.fleet.items.depot_repair_price)
    invoiced = of_parts & (recorded.parts_cost.mean - scrapped * price >= by_vendor / 2)
    if (twice := at_stake * invoiced * ratio(by_vendor, price) * plan.modelled.bought_in).sum() >= DISCARD_SHARE:
        yield Caution(
            "recorded_cost_unlike_item",
            f"The recorded parts of {solved.named(twice)[0]} are charged on top of the vendor's price, and are of a like size. "
            "If they are the vendor's invoices, the repair is paid twice: give them as cost, or set depot_repair_price to 0.",
        )
    like_new = of_parts & (scrapped < 0.5) & (recorded.parts_cost.mean >= NEW_UNIT_SHARE * price)
    if (too_much := at_stake * like_new).sum() >= DISCARD_SHARE:
        yield Caution(
            "recorded_cost_unlike_item",
            f"The recorded parts of {solved.named(too_much)[0]} cost as much as a new unit, yet it is repaired. If that is the "
            'value of the spare that was fitted, the cost is too high: map parts_cost to "ignore". If it is thrown away, '
            "set repair_level to discard in items.",
        )


def _free_repair(solved: Solved) -> Iterator[Caution]:
    level, (at_base, at_depot) = solved.outcome.plan.demand.split.level, _free(solved)
    share = _share_if_replaced(solved) * (
        (at_base & (level == RepairLevel.BASE)) | (at_depot & (level == RepairLevel.DEPOT))
    )
    if share.sum() >= FREE_REPAIR_SHARE:
        yield Caution(
            "free_repair",
            f"Repairing {solved.named(share)[0]} costs nothing, so the cost is too low: new units in place of those repairs "
            f"would add {share.sum():,.0%}. Give repair_hours, repair_material_cost or depot_repair_price in items.",
        )


def _no_repair_data(solved: Solved) -> Iterator[Caution]:
    items = solved.tables["items"]
    repairable = pl.any_horizontal(pl.col("allow_base", "allow_depot").fill_null(True)) & (
        pl.col("repair_level") == "auto"
    )
    discarded = items.select(repairable).to_series().to_numpy() & (
        solved.outcome.plan.demand.split.level == RepairLevel.DISCARD
    )
    discarded &= ~by_records(solved.known.tables, DISCARD_RECORDED)
    share = _share_if_replaced(solved) * (discarded & np.logical_and(*_free(solved)))
    if share.sum() >= DISCARD_SHARE:
        yield Caution(
            "no_repair_data",
            f"With no repair data for {solved.named(share)[0]}, every removal is taken as scrapped, which makes "
            f"{share.sum():.0%} of the cost. If that is right, set repair_level to discard in items. If not, give repair_hours, "
            "repair_material_cost or depot_repair_price.",
        )


def _repair_exceeds_turnaround(solved: Solved) -> Iterator[Caution]:
    fleet, demand = solved.inputs.fleet, solved.outcome.plan.demand
    times, points, hours = (
        turnaround(fleet, solved.inputs.parameters.maintenance),
        demand.points,
        fleet.items.repair_hours,
    )
    often = RARE_ROUTE_SHARE * solved.outcome.plan.removals_per_month
    at_bases, at_depot = (
        sum_by(points.item, demand.own_repairs_per_month * where, len(hours)) > often
        for where in (~points.at_depot, points.at_depot)
    )
    base_days, depot_days = np.where(at_bases, times.base_days, np.inf), np.where(at_depot, times.depot_days, np.inf)
    excess = hours - HOURS_PER_DAY * np.minimum(base_days, depot_days)
    if (excess > 0).any():
        names, worst = solved.named(excess)
        days, column = min((base_days[worst], "base_repair_days"), (depot_days[worst], "depot_cycle_days"))
        yield Caution(
            "repair_exceeds_turnaround",
            f"The repair of {names} is longer than its turnaround: {hours[worst]:,g} hours of work in {days:g} days for the first. "
            f"Unless several people share it, the spares are too few and the availability too high. Give {column} in items.",
        )


def _hours_exceed_availability(solved: Solved) -> Iterator[Caution]:
    deployed, up = solved.inputs.fleet.deployments, solved.outcome.availability
    planned = np.minimum(deployed.operating_hours_per_month, HOURS_PER_MONTH) * (deployed.quantity > 0)
    delivered = ratio(up * HOURS_PER_MONTH, planned, 1.0)
    hours = planned * deployed.quantity
    fleet_wide = hours @ np.maximum(1 - delivered, 0) > FLEET_HOURS_SHORTFALL * hours.sum()
    least = 1 - (FLEET_HOURS_SHORTFALL if fleet_wide else PLACE_HOURS_SHORTFALL)
    short = np.argsort(delivered, kind="stable")[: np.count_nonzero(delivered < least)]
    if len(short):
        places, worst = listed([_place(solved, _deployment(solved, at)) for at in short]), short[0]
        yield Caution(
            "hours_exceed_availability",
            f"The planned hours cannot be run by {places}: the first is up for {up[worst] * HOURS_PER_MONTH:,.0f} hours a month, and "
            f"is planned to run {deployed.operating_hours_per_month[worst]:,.0f}. Systems go on failing in the model while they are "
            "down, so the cost is too high and the availability too low. Hold more spares, or lower operating_hours_per_month.",
        )


def _far_below_target(solved: Solved) -> Iterator[Caution]:
    """A fleet's average can hide a place that is hardly ever up. A place with a minimum of its own is held to that."""
    outcome, spares = solved.outcome, solved.inputs.parameters.spares
    targets, up, systems = outcome.targets, outcome.availability, outcome.exposure.systems
    own = np.flatnonzero([group != Group() for group in targets.groups])
    groups, reached, wanted = [targets.groups[at] for at in own], (targets.members @ up)[own], targets.minimum[own]
    if spares.policy == "optimised" and (spares.target_availability or spares.budget is not None):
        rest = np.flatnonzero((systems > 0) & (targets.members[own].sum(axis=0) == 0))
        fleet_wide = spares.target_availability or float(outcome.exposure.mean(up))
        groups += [_deployment(solved, at) for at in rest.tolist()]
        reached, wanted = np.append(reached, up[rest]), np.append(wanted, np.full(len(rest), fleet_wide))
    far = np.flatnonzero((1 - reached > FAR_BELOW_DOWN_TIME * (1 - wanted)) & (wanted - reached > FAR_BELOW_POINTS))
    if len(far := far[np.argsort((reached - wanted)[far], kind="stable")]):
        advice = "Set spares.min_availability" if spares.optimises else 'To meet it, set spares.policy = "optimised"'
        yield Caution(
            "far_below_target",
            f"Availability is far below the {'fleet as a whole' if spares.budget else 'target'} for "
            f"{listed([_place(solved, groups[at]) for at in far])}: {reached[far[0]]:.1%} against {wanted[far[0]]:.1%} "
            f"for the first. {advice}.",
        )


_OF_THE_RECORDS = (
    _item_not_in_log,
    _rate_implausible,
    _recorded_cost_unlike_item,
    availability_cautions.scheduled_removals_unclear,
)
"""They set the records beside the real fleet, so a scenario that changes the tables has the baseline's."""
_CHECKS: tuple[Callable[[Solved], Iterator[Caution]], ...] = (
    _item_not_in_log,
    _rate_implausible,
    _recorded_cost_unlike_item,
    _free_repair,
    _no_repair_data,
    _repair_exceeds_turnaround,
    _hours_exceed_availability,
    _far_below_target,
    *availability_cautions.CHECKS,
)


def _stages(solved: Solved) -> list[Solved]:
    life = solved.outcome.life
    picked = dict.fromkeys([life.timeline.shown, *(each.at for each in life.timeline.outline(STAGES_CHECKED))])
    return [solved.at(life.stages[at]) for at in picked]


def _of_a_scenario(solved: Solved, baseline: Solved) -> Iterator[Caution]:
    """Each check speaks of the first stage in which it finds anything. A few stages stand for many."""
    own, real = _stages(solved), _stages(baseline)
    for check in _CHECKS:
        stages = real if check in _OF_THE_RECORDS and solved.inputs.scenario.changes_tables else own
        stage, found = next(((each, found) for each in stages if (found := list(check(each)))), (stages[0], []))
        when = "" if stage is stages[0] else f"From {solved.calendar.day(stage.outcome.stage.start)}: "
        yield from (replace(each, message=when + each.message) for each in found)
    yield from (caution for check in (recorded_cost_held, *year_cautions.CHECKS) for caution in check(solved))


def cautions(
    of_the_files: Sequence[Caution], solved: Sequence[Solved], editions: Editions = NO_EDITIONS
) -> pl.DataFrame:
    found: dict[Caution, list[str]] = {each: [] for each in of_the_files}
    for each in solved:
        edition = editions.by_scenario.get(each.inputs.scenario.name)
        for caution in (*(edition.cautions if edition else ()), *_of_a_scenario(each, solved[0])):
            found.setdefault(caution, []).append(each.inputs.scenario.name)
    records = (
        vars(caution) | {"scenario": name}
        for caution, names in found.items()
        for name in (names if 0 < len(names) < len(solved) else [None])
    )
    return from_records(CAUTIONS, records)
