"""Charts of stock and availability."""

import altair as alt
import polars as pl

from dashboards.charts.theme import (
    BAR_STEP,
    BLUE,
    GREEN,
    GREY,
    HEIGHT,
    MOST_BARS,
    ORANGE,
    PINK,
    RED,
    chart,
    label_axis,
    money_axis,
    percent_axis,
    series,
)
from dashboards.looks.formats import Money
from dashboards.queries.labels import STOCKS

YOUR_BUDGET = "Your budget"
_MARKS = dict(
    zip(
        [*STOCKS.values(), YOUR_BUDGET],
        zip((ORANGE, GREEN, PINK, GREEN, RED), ("square", "triangle-up", "diamond", "cross", "circle"), strict=True),
        strict=True,
    )
)
_SHOWN_DOWN_TIME = 3
"""The axis goes down to this many times the down time of the worst mark. The steep start would flatten all the rest."""


def curve(steps: pl.DataFrame, marks: pl.DataFrame, money: Money) -> alt.LayerChart:
    lowest = min(marks["availability"], default=0)
    floor = min(lowest, max(min(steps["availability"], default=0), 1 - _SHOWN_DOWN_TIME * (1 - lowest)))
    top = max([*steps["availability"], *marks["availability"]], default=1)
    margin = (top - floor) / 25 or 0.001
    steps = steps.filter(pl.col("availability").shift(-1, fill_value=1) >= floor - margin)
    x = alt.X("investment:Q", axis=money_axis(money, "Spent on spares"), scale=alt.Scale(zero=False))
    scale = alt.Scale(domain=[max(floor - margin, 0), min(top + margin, 1)], nice=False)
    y = alt.Y("availability:Q", axis=percent_axis("Availability (share of time)"), scale=scale)
    line = (
        chart(steps, money, "investment", "availability", "backorders")
        .mark_line(color=BLUE, clip=True)
        .encode(x=x, y=y)
    )
    return alt.LayerChart(layer=[line, _marked(marks, money, "availability").encode(x=x, y=y)], height=HEIGHT + 40)


def _marked(marks: pl.DataFrame, money: Money, figure: str) -> alt.Chart:
    shown = {name: look for name, look in _MARKS.items() if name in marks["policy"]}
    shape = alt.Shape(
        "policy:N", scale=alt.Scale(domain=list(shown), range=[look[1] for look in shown.values()]), title=None
    )
    return (
        chart(marks, money, "policy", "investment", figure)
        .mark_point(filled=True, size=170, opacity=1)
        .encode(color=series("policy", {name: look[0] for name, look in shown.items()}), shape=shape)
    )


def total_cost(steps: pl.DataFrame, marks: pl.DataFrame, money: Money) -> alt.LayerChart:
    """Spares and lost service together, along the curve."""
    figure = "spares_and_lost_service"
    least, most = min([*steps[figure], *marks[figure]]), max([*marks[figure], steps[figure][-1]])
    margin = (most - least) / 12 or abs(least) / 100 or 1
    x = alt.X("investment:Q", axis=money_axis(money, "Spent on spares"), scale=alt.Scale(zero=False))
    scale = alt.Scale(domain=[max(least - margin, 0), most + 3 * margin], nice=False)
    y = alt.Y(f"{figure}:Q", axis=money_axis(money, "Spares and lost service"), scale=scale)
    steps = steps.filter(pl.col(figure).shift(-1, fill_value=0) <= most + 3 * margin)
    line = chart(steps, money, "investment", "lost_service_cost", figure).mark_line(color=BLUE, clip=True)
    return alt.LayerChart(
        layer=[each.encode(x=x, y=y) for each in (line, _marked(marks, money, figure))], height=HEIGHT
    )


def least_available(rows: pl.DataFrame, money: Money) -> alt.LayerChart:
    top = rows.head(MOST_BARS).with_columns(place=pl.format("{}: {}", "site", "system"))
    room = alt.Scale(domainMax=float(max(top["down_hours"], default=0)) * 1.2 or 1, nice=False)
    base = chart(top, money, "site", "system", "availability", "down_hours").encode(
        y=alt.Y("place:N", sort=None, axis=label_axis(480)),
        x=alt.X("down_hours:Q", title="Hours down a year, for one system", scale=room),
    )
    figures = base.mark_text(align="left", dx=4, color=GREY).encode(text="availability_text:N")
    return alt.LayerChart(layer=[base.mark_bar(color=BLUE), figures], height=alt.Step(BAR_STEP))


def down_time(rows: pl.DataFrame, money: Money) -> alt.Chart:
    kinds = {"waiting_hours_a_year": "Waiting for a spare", "hands_on_hours_a_year": "Repairs"}
    if (rows["scheduled_hours_a_year"] > 0).any():
        kinds["scheduled_hours_a_year"] = "Scheduled work"
    top = rows.head(MOST_BARS)
    parts = pl.concat(top.with_columns(kind=pl.lit(words), hours=pl.col(name)) for name, words in kinds.items())
    return (
        chart(parts, money, "item", *kinds)
        .mark_bar()
        .encode(
            y=alt.Y("item:N", sort=None, axis=label_axis()),
            x=alt.X("hours:Q", title="Hours down a year, for an average system"),
            color=series("kind", dict(zip(kinds.values(), (BLUE, ORANGE, GREEN), strict=False))),
        )
        .properties(height=alt.Step(BAR_STEP))
    )
