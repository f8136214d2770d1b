"""Has it been right? In sentences, for the page and the brief."""

import polars as pl

from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.queries import track_record


def removals(results: Results) -> str:
    found = results.row(track_record.IN_ALL)
    if not found["periods"]:
        return "There is no record yet: it needs field data for at least two periods."
    sentence = (
        f"Over {formats.counted(found['periods'], 'period')}, {found['forecast']:,.0f} removals were forecast "
        f"and {found['removals']:,.0f} happened."
    )
    if found["bound_held"] is not None:
        sentence += f" An item's 95% bound held {found['bound_held']:.0%} of the time."
    return sentence


def spending(results: Results) -> str:
    """Empty with no recorded money, as the next is with nothing to replay."""
    rows = results.frame(track_record.SPENDING)
    forecast, recorded = (results.money(float(rows[name].sum())) for name in ("forecast_spending", "recorded_spending"))
    return f"They were forecast to cost {forecast}, and the records say {recorded}." if rows.height else ""


def fill_rates(results: Results) -> tuple[float, float] | None:
    """Promised, and replayed."""
    rows, units = results.frame(track_record.REPLAYED), pl.col("removals")
    return rows.select((pl.col("^.*_fill_rate$") * units).sum() / units.sum()).row(0) if rows.height else None


def stock(results: Results) -> str:
    if (rates := fill_rates(results)) is None:
        return ""
    return f"The baseline's stock would have met {rates[1]:.0%} of the logged removals at once, where it promises {rates[0]:.0%}."


def whole(results: Results) -> str:
    return " ".join(filter(None, (each(results) for each in (removals, spending, stock))))
