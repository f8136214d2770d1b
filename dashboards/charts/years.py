"""Charts by calendar year."""

import altair as alt
import polars as pl

from dashboards.charts.theme import (
    BLUE,
    GREEN,
    GREY,
    HEIGHT,
    ORANGE,
    PINK,
    RED,
    chart,
    money_axis,
    percent_axis,
    series,
)
from dashboards.looks.formats import Money

_COLOURS = (BLUE, ORANGE, GREEN, PINK, RED)
_THE_REST = "The rest"
_SMALL = 170


def _years(rows: pl.DataFrame) -> alt.X:
    years = rows["calendar_year"].unique().sort().to_list()
    return alt.X("calendar_year:O", axis=alt.Axis(title=None, labelAngle=0, values=years[:: max(len(years) // 8, 1)]))


def spending(rows: pl.DataFrame, money: Money) -> alt.Chart:
    """The largest elements each have a colour, and the others share one."""
    sizes = rows.group_by("cost_element", maintain_order=True).agg(pl.col("spending").abs().sum())
    named = sizes.sort("spending", descending=True, maintain_order=True)["cost_element"].to_list()[: len(_COLOURS)]
    colours = dict(zip(named, _COLOURS, strict=False)) | ({_THE_REST: GREY} if sizes.height > len(named) else {})
    element = pl.col("cost_element")
    shown = rows.with_columns(pl.when(element.is_in(named)).then(element).otherwise(pl.lit(_THE_REST)))
    shown = shown.group_by("calendar_year", "cost_element", maintain_order=True).sum()
    shown = shown.with_columns(place=element.replace_strict(list(colours), range(len(colours)), return_dtype=pl.Int64))
    return (
        chart(shown, money, "calendar_year", "cost_element", "spending")
        .mark_bar()
        .encode(
            x=_years(rows),
            y=alt.Y("spending:Q", axis=money_axis(money, "To pay")),
            color=series("cost_element", colours),
            order="place:Q",
        )
        .properties(height=HEIGHT + 40)
    )


def fleet_size(rows: pl.DataFrame, money: Money) -> alt.Chart:
    marks = chart(rows, money, "calendar_year", "systems").mark_bar(color=GREY)
    return marks.encode(x=_years(rows), y=alt.Y("systems:Q", title="Systems, on average")).properties(height=_SMALL)


def availability(rows: pl.DataFrame, money: Money) -> alt.Chart:
    lowest = float(min(rows["availability"].drop_nulls(), default=0))
    scale = alt.Scale(domain=[max(1 - 1.3 * (1 - lowest), 0), 1])
    marks = chart(rows, money, "calendar_year", "availability").mark_line(
        color=BLUE, point=alt.OverlayMarkDef(color=BLUE)
    )
    y = alt.Y("availability:Q", axis=percent_axis("Availability"), scale=scale)
    return marks.encode(x=_years(rows), y=y).properties(height=_SMALL)
