"""Charts of failures."""

import altair as alt
import polars as pl

from dashboards.charts.theme import (
    BAR_STEP,
    BLUE,
    GREEN,
    HEIGHT,
    MOST_BARS,
    ORANGE,
    chart,
    dashes,
    label_axis,
    money_axis,
    series,
)
from dashboards.looks.formats import Money

_OBSERVED, _PREDICTED = "Observed, with its 90% interval", "Predicted"
_LINES = {
    "removals": "Removals",
    "predicted_removals": "Predicted",
    "corrected_removals": "Forecast from earlier periods",
}
_SPENDING = {"recorded_spending": "Recorded", "forecast_spending": "Forecast from earlier periods"}


def intervals(rows: pl.DataFrame, money: Money) -> list[alt.LayerChart]:
    """A chart for each meter, since hours and kilometres share no axis."""
    seen = rows.filter(pl.col("removals") > 0).group_by("meter", maintain_order=True)
    return [_intervals(each, str(meter), money) for (meter,), each in seen]


def _intervals(rows: pl.DataFrame, meter: str, money: Money) -> alt.LayerChart:
    top = rows.head(MOST_BARS).with_columns(seen=pl.lit(_OBSERVED), given=pl.lit(_PREDICTED))
    explained = (
        "item",
        "removals",
        "meter",
        "predicted_mtbf",
        "observed_mtbf",
        "mtbf_lower",
        "mtbf_upper",
    )
    base = chart(top, money, *explained).encode(y=alt.Y("item:N", sort=None, axis=label_axis()))
    colours = {_OBSERVED: BLUE, _PREDICTED: ORANGE}

    def between(field: str) -> alt.X:
        axis = alt.Axis(
            title=f"{meter.capitalize()} between removals (log scale; further left is worse)",
            format="~s",
            labelOverlap=True,
        )
        return alt.X(f"{field}:Q", axis=axis, scale=alt.Scale(type="log", nice=False, padding=15))

    layers = [
        base.mark_rule(strokeWidth=2, color=BLUE).encode(x=between("mtbf_lower"), x2="mtbf_upper:Q"),
        base.mark_circle(size=80, opacity=1).encode(x=between("observed_mtbf"), color=series("seen", colours)),
        base.mark_point(shape="diamond", size=80, filled=True, opacity=1).encode(
            x=between("predicted_mtbf"), color=series("given", colours)
        ),
    ]
    return alt.LayerChart(layer=layers, height=alt.Step(BAR_STEP))


def over_time(rows: pl.DataFrame, money: Money) -> alt.LayerChart:
    return _by_period(rows, money, _LINES, (BLUE, ORANGE, GREEN), alt.Axis(title="Removals (units)"))


def spending(rows: pl.DataFrame, money: Money) -> alt.LayerChart:
    return _by_period(rows, money, _SPENDING, (BLUE, GREEN), money_axis(money, "Spent on removals"))


def _by_period(
    rows: pl.DataFrame, money: Money, names: dict[str, str], colours: tuple[str, ...], axis: alt.Axis
) -> alt.LayerChart:
    lines = pl.concat(
        rows.with_columns(line=pl.lit(words), count=pl.col(name).cast(pl.Float64)) for name, words in names.items()
    )
    x = alt.X(
        "period_start:O", axis=alt.Axis(title="Period starting", labelAngle=0, labelOverlap=True, labelSeparation=8)
    )
    by_line = series("line", dict(zip(names.values(), colours, strict=True)))
    base = chart(lines.drop_nulls("count"), money, "period_start", *names).encode(x=x, y=alt.Y("count:Q", axis=axis))
    # The points have no part in the legend, which would draw them with the dashes round their edge.
    points = base.mark_circle(opacity=1).encode(
        fill=alt.Fill("line:N", scale=alt.Scale(domain=list(names.values()), range=list(colours)), legend=None)
    )
    strokes = base.mark_line().encode(color=by_line, strokeDash=dashes("line", list(names.values())))
    return alt.LayerChart(layer=[strokes, points], height=HEIGHT)
