"""Charts of what a scenario is worth."""

import altair as alt
import polars as pl

from dashboards.charts.theme import BLUE, GREY, HEIGHT, chart, headline_axis, money_axis
from dashboards.looks.formats import Money


def _about_zero(line: alt.Chart) -> alt.LayerChart:
    zero = alt.Chart(alt.Data(values=[{}])).mark_rule(color=GREY).encode(y=alt.datum(0))
    return alt.LayerChart(layer=[zero, line], height=HEIGHT - 50)


def _line(rows: pl.DataFrame, money: Money, *explained: str) -> alt.Chart:
    return chart(rows, money, *explained).mark_line(point=alt.OverlayMarkDef(color=BLUE), color=BLUE)


def ahead_by_year(rows: pl.DataFrame, money: Money) -> alt.LayerChart:
    x = alt.X("year:Q", axis=alt.Axis(title="Year (0 is at the outset)", tickMinStep=1), scale=alt.Scale(nice=False))
    return _about_zero(
        _line(rows, money, "year", "ahead").encode(x=x, y=alt.Y("ahead:Q", axis=money_axis(money, "Ahead so far")))
    )


def sweep(rows: pl.DataFrame, swept: str, figure: str, money: Money) -> alt.Chart | alt.LayerChart:
    """`figure` is `gain`, `cost_to_go` or `availability`."""
    x = alt.X("swept_value:Q", axis=alt.Axis(title=swept, tickCount=6), scale=alt.Scale(zero=False))
    line = _line(rows.drop_nulls(figure), money, "swept_value", "gain", "cost_to_go", "availability").encode(x=x)
    if figure == "gain":
        return _about_zero(line.encode(y=alt.Y("gain:Q", axis=money_axis(money, "Gain on the baseline"))))
    y = alt.Y(f"{figure}:Q", axis=headline_axis(figure, money), scale=alt.Scale(zero=False))
    return line.encode(y=y).properties(height=HEIGHT - 50)
