"""Charts of cost."""

import altair as alt
import polars as pl

from dashboards.charts.theme import BAR_STEP, BLUE, GREY, HEIGHT, MOST_BARS, ORANGE, chart, label_axis, money_axis
from dashboards.looks.formats import Money


def ranked_bars(rows: pl.DataFrame, label: str, value: str, money: Money, title: str) -> alt.LayerChart:
    """The first rows as bars, each with its figure at its end."""
    top = rows.head(MOST_BARS)
    room = alt.Scale(domainMax=max(float(max(top[value], default=0)), 0) * 1.15 or 1, nice=False)
    base = chart(top, money, label, value).encode(
        y=alt.Y(f"{label}:N", sort=None, axis=label_axis()),
        x=alt.X(f"{value}:Q", axis=money_axis(money, title), scale=room),
    )
    figures = base.mark_text(align="left", dx=4, color=GREY).encode(text=f"{value}_text:N")
    return alt.LayerChart(layer=[base.mark_bar(color=BLUE), figures], height=alt.Step(BAR_STEP))


def by_year(rows: pl.DataFrame, money: Money) -> alt.Chart:
    every = max(rows.height // 15, 1)
    axis = alt.Axis(title="Year (0 is at the outset)", labelAngle=0, values=rows["year"].to_list()[::every])
    return (
        chart(rows, money, "year", "spending", "present_value")
        .mark_bar(color=BLUE)
        .encode(x=alt.X("year:O", axis=axis), y=alt.Y("spending:Q", axis=money_axis(money, "Spending")))
        .properties(height=HEIGHT)
    )


def pareto(rows: pl.DataFrame, kind: str, money: Money) -> alt.LayerChart:
    """Each one's share as a bar, and the running share as a line."""
    base = chart(rows.head(MOST_BARS), money, kind, "cost", "share", "running_share").encode(
        y=alt.Y(f"{kind}:N", sort=None, axis=label_axis())
    )
    axis = alt.Axis(title="Share of cost (bars), and running share (line)", format="%", tickCount=5)
    bars = base.mark_bar(color=BLUE).encode(x=alt.X("share:Q", axis=axis, scale=alt.Scale(domain=[0, 1])))
    line = base.mark_line(color=ORANGE, point=alt.OverlayMarkDef(color=ORANGE)).encode(x="running_share:Q")
    return alt.LayerChart(layer=[bars, line], height=alt.Step(BAR_STEP))
