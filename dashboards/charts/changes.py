"""Charts of differences, between scenarios and between runs."""

import altair as alt
import polars as pl

from dashboards.charts.theme import (
    BAR_STEP,
    BLUE,
    GREY,
    HEIGHT,
    MOST_BARS,
    ORANGE,
    chart,
    headline_axis,
    label_axis,
    money_axis,
    series,
)
from dashboards.looks.formats import LEAST_CHANGE, Money

_WAYS = {"Costs more": ORANGE, "Costs less": BLUE, "Net change": GREY}

_LEAST_SPAN = 0.001


def _way(column: str) -> pl.Expr:
    return pl.when(pl.col(column) > 0).then(pl.lit("Costs more")).otherwise(pl.lit("Costs less"))


def _floating_bars(rows: pl.DataFrame, label: str, value: str, money: Money, title: str) -> alt.LayerChart:
    """`rows` has `start`, `end` and `way`."""
    ends = [0.0, *rows["start"], *rows["end"]]
    room = alt.Scale(domain=[min(ends), max(ends) + 0.15 * (max(ends) - min(ends) or 1)], nice=False)
    base = chart(rows.with_columns(right=pl.max_horizontal("start", "end")), money, label, value).encode(
        y=alt.Y(f"{label}:N", sort=None, axis=label_axis())
    )
    colours = {way: colour for way, colour in _WAYS.items() if way in rows["way"]}
    x = alt.X("start:Q", axis=money_axis(money, title), scale=room)
    bars = base.mark_bar().encode(x=x, x2="end:Q", color=series("way", colours))
    figures = base.mark_text(align="left", dx=4, color=GREY).encode(x="right:Q", text=f"{value}_text:N")
    return alt.LayerChart(layer=[bars, figures], height=alt.Step(BAR_STEP))


def differences(rows: pl.DataFrame, money: Money) -> alt.LayerChart:
    gap = pl.col("cost_difference")
    moved = (
        rows.filter(gap.abs() >= LEAST_CHANGE)
        .head(MOST_BARS)
        .with_columns(start=0.0, end=gap, way=_way("cost_difference"))
    )
    return _floating_bars(moved, "cost_element", "cost_difference", money, "This scenario less the other")


def waterfall(causes: pl.DataFrame, money: Money) -> alt.LayerChart:
    """From zero and not from the previous cost, beside which most changes would be too small to see."""
    change, net = pl.col("change"), float(causes["change"].sum())
    steps = causes.filter(change != 0).with_columns(
        start=change.cum_sum() - change, end=change.cum_sum(), way=_way("change")
    )
    total = pl.DataFrame({"cause": "All causes", "change": net, "start": 0.0, "end": net, "way": "Net change"})
    return _floating_bars(pl.concat([steps, total]), "cause", "change", money, "Change in life-cycle cost")


def trend(runs: pl.DataFrame, figure: str, money: Money) -> alt.Chart:
    values, scale = runs[figure].drop_nulls().to_list(), alt.Scale(zero=False)
    if values and (top := max(values)) - min(values) < top * _LEAST_SPAN:
        # Left to itself, the axis of a level line has one tick with every digit.
        scale = alt.Scale(domain=[top * (1 - 2 * _LEAST_SPAN), top * (1 + _LEAST_SPAN)], nice=True)
    return (
        chart(runs.drop_nulls(figure), money, "run", "finished_at", figure)
        .mark_line(point=alt.OverlayMarkDef(color=BLUE), color=BLUE)
        .encode(
            x=alt.X("run:O", axis=alt.Axis(title="Run", labelAngle=0, labelOverlap=True)),
            y=alt.Y(f"{figure}:Q", axis=headline_axis(figure, money), scale=scale),
        )
        .properties(height=HEIGHT - 110)
    )
