"""Cautions about redundancy, scheduled removals, batches and where the network model is rough."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from data_contracts.issues import Caution, listed
from engine.arrays import Floats, ratio, sum_by
from engine.spares.network import evaluate_network
from engine.units import HOURS_PER_MONTH
from transforms.lookups import positions
from transforms.results.solved import Solved

OFTEN_EMPTY, MATTERS = 0.08, 0.005
"""The share of the time that a redundant position is out, and the availability at stake, past which the model is rough."""
FEWEST_RECORDS, SHARE_OF_REMOVALS = 5, 0.1
OFTEN_WAITING = 0.025
"""The share of the calendar that a system waits for items with scheduled removals."""
SEVERAL = 1.01
"""Sub-items to a repair, on average."""


def _by_item(solved: Solved, rows: Floats) -> Floats:
    """From installations."""
    return sum_by(solved.outcome.plan.demand.installations.item, rows, len(solved.inputs.fleet.items))


def _redundancy_is_rough(solved: Solved) -> Iterator[Caution]:
    exposure, state = solved.outcome.exposure, solved.outcome.network
    if (spare := exposure.redundancy) is None:
        return
    empty = spare.share * state.backorders.mean[spare.point]
    strained = (empty > OFTEN_EMPTY) | ((spare.variance_to_mean > 1) & (spare.waiting(state) > 2 * MATTERS))
    # Other items at the same place are then short less often than they seem, too.
    at_stake = (exposure.ceiling - solved.outcome.availability)[exposure.deployment[spare.installation]] > MATTERS
    weight = np.zeros(len(exposure.point))
    weight[spare.installation] = empty * (strained & at_stake)
    if weight.any():
        yield Caution(
            "availability_approximate",
            f"Redundant units of {solved.named(_by_item(solved, weight))[0]} are often missing for want of spares, or fail "
            "together. The availability may then be out by over half a point, and the cost counts failures of units that are "
            "not there. Set simulation.replications to check it, or hold more spares.",
        )


def _scheduled_removals_wait(solved: Solved) -> Iterator[Caution]:
    exposure, installed = solved.outcome.exposure, solved.outcome.plan.demand.installations
    if installed.scheduled is None:
        return
    planned = 1 - ratio(installed.removals_per_month, installed.all_removals_per_month, 1.0)
    waiting = exposure.waiting(solved.outcome.network) * (planned > SHARE_OF_REMOVALS)
    is_much = sum_by(exposure.deployment, waiting, len(exposure.systems)) > OFTEN_WAITING
    if is_much.any():
        yield Caution(
            "availability_approximate",
            f"Scheduled removals of {solved.named(_by_item(solved, waiting * is_much[exposure.deployment]))[0]} often find no "
            "spare, and their systems wait. The availability may then be out by over half a point. Hold more spares, or set "
            "simulation.replications to check it.",
        )


def _waits_overlap(solved: Solved) -> Iterator[Caution]:
    """The model adds up a repair's waits for its sub-items. At the other extreme they would all be one."""
    outcome, several = solved.outcome, np.maximum(solved.inputs.rates.sub_item_share, 1)
    if several.max() < SEVERAL:
        return
    network = outcome.plan.network()
    at_once = replace(network, sub_item_shares=sparse.diags_array(1 / several[network.item]) @ network.sub_item_shares)
    gain = outcome.exposure.availability(evaluate_network(at_once, outcome.plan.stock)) - outcome.availability
    if gain.max() > MATTERS:
        waits = sum_by(network.item, network.sub_item_shares @ outcome.network.backorders.mean, len(several))
        yield Caution(
            "availability_approximate",
            f"A repair of {solved.named(waits * (several - 1))[0]} takes several sub-items, and often waits for them. The model "
            "adds up those waits, so the availability may be out by over half a point. Check the MTBFs, hold more of the "
            "sub-items, or set simulation.replications.",
        )


def _batch_exceeds_stock(solved: Solved) -> Iterator[Caution]:
    plan, count = solved.outcome.plan, len(solved.inputs.fleet.items)
    if plan.batch is None:
        return
    cut = sum_by(plan.demand.points.item, plan.batch - plan.order_quantity, count)
    if cut.any():
        yield Caution(
            "batch_exceeds_stock",
            f"The depot's stock of {solved.named(cut)[0]} is less than one batch, so it is taken to order only when it has run "
            "out, and fewer at a time. In stock, give the reorder point plus one batch, and not what is on the shelf today.",
        )


def scheduled_removals_unclear(solved: Solved) -> Iterator[Caution]:
    field, ids, tasks = solved.known.field, solved.tables["items"]["item_id"], solved.tables["scheduled_tasks"]
    if field.removals.is_empty():
        return
    marks = field.marks.with_columns(item=positions(field.marks["item_id"], ids)).drop_nulls("item")
    scheduled, unscheduled = (
        sum_by(marks["item"].to_numpy(), marks[name], len(ids)) for name in ("scheduled", "unscheduled")
    )
    failures, share = (
        solved.known.records.history.evidence().removals,
        solved.known.rates(solved.known.baseline).scheduled_share,
    )
    limits = tasks.filter("replaces")
    has_limit, is_dated = (
        ids.is_in(each["item_id"].implode()).to_numpy() for each in (limits, limits.drop_nulls("start_date"))
    )
    expected, is_marked = failures * ratio(share, 1 - share), scheduled + unscheduled > 0
    for weight, words in (
        (
            scheduled * ~has_limit * (scheduled >= np.maximum(FEWEST_RECORDS, SHARE_OF_REMOVALS * failures)),
            "The log has scheduled removals of {}, but no task replaces it, so none are in the cost or the spares. Add one to "
            "scheduled_tasks with replaces = yes, and an end_date if they have stopped.",
        ),
        (
            failures * (~is_marked & (failures >= FEWEST_RECORDS) & (share > SHARE_OF_REMOVALS)),
            "A task replaces {}, and its logged removals are all taken as failures that came despite that limit. If the limit "
            "is new, give the task its start_date. If some removals were scheduled they count twice: give failures a column "
            "scheduled, with yes or no.",
        ),
        (
            expected * (is_marked & ~is_dated & (expected >= 2 * FEWEST_RECORDS) & (scheduled < expected / 2)),
            "The log has under half the scheduled removals that the limit on {} implies. If the limit is newer than the log, "
            "its benefit is missed: give the task its start_date. If the log only leaves them out, give a start_date before it.",
        ),
    ):
        if weight.any():
            yield Caution("scheduled_removals_unclear", words.format(solved.named(weight)[0]))


def _down_time_unclear(solved: Solved) -> Iterator[Caution]:
    fleet, systems, installed = solved.inputs.fleet, solved.tables["systems"], solved.outcome.plan.demand.installations
    unpriced = systems.filter(fleet.deployed, systems["down_cost_per_hour"].is_null())["system_id"].to_list()
    if unpriced and fleet.systems.down_cost_per_hour.any():
        yield Caution(
            "down_time_unpriced",
            f"The down time of {listed(unpriced)} has no price, so it is not in the lost service, and the least cost buys it no "
            "spares. Give down_cost_per_hour in systems, or 0.",
        )
    if fleet.recorded is None:
        return
    down, spared = fleet.recorded.down_hours, fleet.stops_system[installed.fit] == 0
    hours = _by_item(solved, installed.removals_per_month * spared) * down.mean * down.trust
    if hours.sum() > MATTERS * HOURS_PER_MONTH * fleet.deployments.quantity.sum():
        yield Caution(
            "job_records_unclear",
            f"The log gives down_hours for {solved.named(hours)[0]}, whose failure is said not to stop the system, so they do "
            "not count. If systems really were down, the availability is too high: clear its needed or critical_fraction.",
        )


CHECKS = (
    scheduled_removals_unclear,
    _down_time_unclear,
    _batch_exceeds_stock,
    _redundancy_is_rough,
    _scheduled_removals_wait,
    _waits_overlap,
)
