"""One look for every chart. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from typing import Any

import altair as alt
import polars as pl

from dashboards.looks import formats
from dashboards.looks.columns import heading
from data_contracts.schema import Table

# Mid tones only, so that each shows on white and on near-black.
BLUE, ORANGE, GREEN, PINK, RED, GREY = "#2b8cc9", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#8c8c8c"
HEIGHT = 300
BAR_STEP = 26
MOST_BARS = 15
LONGEST_LABEL = 300

_SHORT = "replace(replace(format(datum.value, '.6~s'), 'G', 'B'), /([kMBT])$/, ' $1')"


def money_axis(money: formats.Money, title: str, **options: Any) -> alt.Axis:
    label = f"abs(datum.value) < 1 ? format(datum.value, '~g') : {_SHORT}"
    return alt.Axis(title=money.label(title), labelExpr=label, tickCount=6, **options)


def label_axis(pixels: int = LONGEST_LABEL) -> alt.Axis:
    return alt.Axis(title=None, labelLimit=pixels, labelOverlap=False, ticks=False, labelPadding=6)


def _legend(**options: Any) -> alt.Legend:
    return alt.Legend(title=None, orient="top", labelLimit=LONGEST_LABEL, **options)


def series(field: str, colours: dict[str, str]) -> alt.Color:
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    return alt.Color(f"{field}:N", scale=scale, legend=_legend())


def chart(rows: pl.DataFrame, money: formats.Money, *explained: str, table: Table | None = None) -> alt.Chart:
    """A chart of these rows, whose tooltip gives the `explained` columns as a table would write them."""
    written = [
        pl.Series(f"{name}_text", map(heading(name, table).writer(), rows[name]), pl.String) for name in explained
    ]
    values = rows.with_columns(*written).with_columns(pl.selectors.temporal().cast(pl.String)).to_dicts()
    tips = [alt.Tooltip(f"{name}_text:N", title=heading(name, table).label(money)) for name in explained]
    return alt.Chart(alt.Data(values=values)).encode(tooltip=tips)


def percent_axis(title: str) -> alt.Axis:
    return alt.Axis(title=title, labelExpr="format(datum.value, '.6~%')", tickCount=6, labelSeparation=10)


def dashes(field: str, names: list[str]) -> alt.StrokeDash:
    """So that lines differ by more than colour, on paper too. Its legend is one with the colours'."""
    legend = _legend(symbolType="stroke", symbolSize=700, symbolStrokeWidth=2)
    return alt.StrokeDash(
        f"{field}:N", scale=alt.Scale(domain=names, range=[[1, 0], [6, 3], [2, 2]][: len(names)]), legend=legend
    )


def headline_axis(figure: str, money: formats.Money) -> alt.Axis:
    if figure.startswith("availability"):
        return percent_axis("Availability today" if figure == "availability_today" else "Availability (share of time)")
    return money_axis(money, heading(figure).title)
