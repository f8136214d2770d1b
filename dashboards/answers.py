"""The plain sentences that pages, the brief and the command line lead with."""

from dashboards import formats
from dashboards.queries import changes, reliability
from dashboards.results import Results

_MOST_NAMED = 3


def listed(words: list[str]) -> str:
    shown = words[:_MOST_NAMED] + ([f"{len(words) - _MOST_NAMED:,} more"] if len(words) > _MOST_NAMED else [])
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} and {shown[-1]}"


def change(results: Results) -> str:
    """Empty if there is no previous run of this scenario."""
    causes, money = results.frame(changes.BY_CAUSE), results.money
    moved = sorted((row for row in causes.select("cause", "change").rows() if row[1]), key=lambda row: -abs(row[1]))
    if not moved:
        return "The life-cycle cost has not changed since the previous run." if causes.height else ""
    total = sum(amount for _, amount in moved)
    before = results.summary["life_cycle_cost"] - total
    share = f" ({abs(total) / before:.1%})" if abs(total) >= before / 2000 > 0 else ""
    why = ", ".join(f"{cause.lower()} {money(amount, signed=True)}" for cause, amount in moved)
    sentence = f"Since the previous run the life-cycle cost {'rose' if total > 0 else 'fell'} by {money(abs(total))}{share}: {why}."
    mover = results.row(changes.MOVERS)
    return sentence + (f" {mover['item']} moved most, by {money(mover['change'], signed=True)}." if mover else "")


def alerts(results: Results) -> str:
    """Empty if no item is flagged."""
    rows = results.frame(reliability.ALERTS)
    if rows.is_empty():
        return ""
    count = formats.counted(rows.height, "item")
    names = listed(rows["item"].to_list())
    return f"In the period from {rows['period_start'][0]}, {count} failed significantly more than forecast: {names}."
