"""Charts of doubt."""

import altair as alt
import polars as pl

from dashboards.charts.theme import (
    BAR_STEP,
    BLUE,
    HEIGHT,
    ORANGE,
    chart,
    headline_axis,
    label_axis,
    percent_axis,
    series,
)
from dashboards.looks.formats import Money

_MOST_SWINGS = 12
_ENDS = {
    "life_cycle_cost": ("cost_at_low", "cost_at_high"),
    "availability": ("availability_at_low", "availability_at_high"),
}
_SIDES = {"With the input low": BLUE, "With the input high": ORANGE}


def chances(percentiles: pl.DataFrame, figure: str, goal: float | None, money: Money) -> alt.LayerChart:
    """The chance of doing at least as well as each figure, with the budget or target marked."""
    better_above = figure == "availability"
    rows = percentiles.with_columns(chance=1 - pl.col("chance")) if better_above else percentiles
    x = alt.X(f"{figure}:Q", axis=headline_axis(figure, money), scale=alt.Scale(zero=False))
    y = alt.Y("chance:Q", axis=percent_axis("Chance of reaching it" if better_above else "Chance of costing no more"))
    layers = [chart(rows, money, figure, "chance").mark_line(color=BLUE).encode(x=x, y=y)]
    if goal is not None:
        name = "Target" if better_above else "Budget"
        mark = chart(pl.DataFrame({figure: [goal], "what": [name]}), money, "what", figure)
        layers.append(
            mark.mark_rule(strokeDash=[6, 3], strokeWidth=2).encode(x=x, color=series("what", {name: ORANGE}))
        )
    return alt.LayerChart(layer=layers, height=HEIGHT)


def tornado(swings: pl.DataFrame, figure: str, estimate: float, money: Money) -> alt.Chart:
    low, high = _ENDS[figure]
    width = (pl.col(high) - pl.col(low)).abs()
    top = swings.filter(width > 0).sort(width, descending=True, maintain_order=True).head(_MOST_SWINGS)
    bars = pl.concat(
        top.with_columns(side=pl.lit(side), start=estimate, end=pl.col(name))
        for side, name in zip(_SIDES, (low, high), strict=True)
    )
    return (
        chart(bars, money, "input", "low_factor", "high_factor", low, high)
        .mark_bar()
        .encode(
            y=alt.Y("input:N", sort=None, axis=label_axis(380)),
            x=alt.X("start:Q", axis=headline_axis(figure, money), scale=alt.Scale(zero=False)),
            x2="end:Q",
            color=series("side", _SIDES),
        )
        .properties(height=alt.Step(BAR_STEP))
    )
