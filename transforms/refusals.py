"""What the engine cannot do, in the user's terms."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from data_contracts.issues import Issue, Refusal
from data_contracts.settings.values import SETTINGS_FILE, Scenario
from engine.availability.simulation import MOST_FAILURES, TooManyFailures
from engine.schedule.work import NoTimeLeft
from engine.spares.targets import BudgetTooSmall, UnreachableFillRate, UnreachableTarget
from engine.support_plan import LARGEST_PIPELINE, PipelineTooLarge
from transforms.frames import FILE, ROW, Tables


@contextmanager
def in_users_terms(tables: Tables, scenario: Scenario) -> Iterator[None]:
    where = f"In the scenario {scenario.name}"
    try:
        yield
    except PipelineTooLarge as excess:
        item = tables["items"].row(excess.item, named=True)
        message = (
            f"{item['item_id']} would have {excess.load:.3g} units in repair or resupply at one site, and the limit "
            f"is {LARGEST_PIPELINE:,.0f}. Check its MTBF, quantities and times."
        )
        raise Refusal(Issue(message, item[FILE], item[ROW], "mtbf_hours", table_name="items")) from None
    except UnreachableTarget as target:
        raise Refusal(_unreachable(tables, " ".join([where, *getattr(target, "__notes__", ())]), target)) from None
    except UnreachableFillRate:
        message = f"{where}, no stock can give that fill rate. Any finite stock runs out now and then, so it must be below 100%."
        raise Refusal(Issue(message, SETTINGS_FILE, None, "spares.target_fill_rate")) from None
    except NoTimeLeft as work:
        task = tables["scheduled_tasks"].row(work.task, named=True)
        message = (
            f"{where}, scheduled work would keep {tables['systems']['system_id'][work.system]} down for {work.share:,.0%} of the "
            "calendar, and this task for most of that. Check its interval, and that the hours are for doing it once to one unit."
        )
        raise Refusal(Issue(message, task[FILE], task[ROW], "down_hours", table_name="scheduled_tasks")) from None
    except BudgetTooSmall as budget:
        message = f"{where}, the budget is too small for the minimums, fill rates and batches, which need about {budget.needed:,.0f}."
        raise Refusal(Issue(message, SETTINGS_FILE, None, "spares.budget")) from None
    except TooManyFailures as size:
        message = (
            f"{where}, each replication would hold {size.failures:,.0f} failures, and the limit is {MOST_FAILURES:,}. "
            "Shorten it, or set simulation.replications to 0."
        )
        raise Refusal(Issue(message, SETTINGS_FILE, None, "simulation.years")) from None


def _unreachable(tables: Tables, where: str, target: UnreachableTarget) -> Issue:
    parts = {"systems": target.group.system, "sites": target.group.site}
    rows = {name: tables[name].row(at, named=True) for name, at in parts.items() if at is not None}
    who = " at ".join(row[f"{name[:-1]}_id"] for name, row in rows.items()) or "the fleet"
    hours = target.hands_on_by_item
    worst = [
        f"{tables['items']['item_id'][int(at)]} ({hours[at] / hours.sum():.0%})"
        for at in np.argsort(-hours)[:3]
        if hours[at] > 0
    ]
    cause = (
        "The rest is hands-on down time to fetch, swap, mend and test, which spares cannot shorten. "
        f"Most of it is on {', '.join(worst)}."
        if worst
        else "Any finite stock runs out now and then, so the target must be below it."
    )
    if target.scheduled:
        cause = f"Scheduled work takes {target.scheduled:.2%} of the calendar. {cause if worst else ''}".strip()
    wanted = f"{target.target * 100:.8g}%"
    message = (
        f"{where}, no stock can give {who} an availability of {wanted}: the ceiling is {target.ceiling:.4%}. {cause}"
    )
    if len(rows) == 1:
        [(name, row)] = rows.items()
        return Issue(message, row[FILE], row[ROW], "min_availability", table_name=name)
    return Issue(message, SETTINGS_FILE, None, "spares.min_availability" if rows else "spares.target_availability")
