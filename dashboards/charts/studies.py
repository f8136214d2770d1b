"""A chart for each study that has one. Each takes the rows of the study's first table."""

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
    label_axis,
    money_axis,
    percent_axis,
    series,
)
from dashboards.looks.formats import Money
from data_contracts.results import RESULT_TABLES


def module_sizes(rows: pl.DataFrame, money: Money) -> alt.Chart:
    designs = rows.with_columns(
        what=pl.format("Discard modules of {} parts", "parts_per_module").fill_null("Repair"),
        kind=pl.when("best").then(pl.lit("Cheapest")).otherwise(pl.lit("Other designs")),
    )
    return (
        chart(designs, money, "what", "total_cost", "saving", table=RESULT_TABLES["module_sizes"])
        .mark_bar()
        .encode(
            y=alt.Y("what:N", sort=None, axis=label_axis()),
            x=alt.X("total_cost:Q", axis=money_axis(money, "Cost over the life")),
            color=series("kind", {"Cheapest": ORANGE, "Other designs": BLUE}),
        )
        .properties(height=alt.Step(BAR_STEP))
    )


def frontier(rows: pl.DataFrame, money: Money) -> alt.LayerChart:
    options = (
        rows.sort("efficient", descending=True)
        .head(2000)
        .with_columns(
            kind=pl.when("efficient").then(pl.lit("Worth considering")).otherwise(pl.lit("Beaten on both counts"))
        )
    )
    explained = ("item_id", "design_id", "screening_id", "process_id", "growth_id", "mtbf_hours", "unit_cost")
    base = chart(options, money, *explained, table=RESULT_TABLES["production_options"]).encode(
        x=alt.X("unit_cost:Q", axis=money_axis(money, "Cost of one unit"), scale=alt.Scale(zero=False)),
        y=alt.Y("mtbf_hours:Q", title="Time between failures (hours)"),
    )
    line = base.transform_filter("datum.efficient").mark_line(color=BLUE).encode(detail="item_id:N")
    points = base.mark_circle(size=90, opacity=1).encode(
        color=series("kind", {"Worth considering": BLUE, "Beaten on both counts": GREY})
    )
    return alt.LayerChart(layer=[line, points], height=HEIGHT)


def predictions(rows: pl.DataFrame, money: Money) -> alt.Chart:
    top = rows.sort("failure_rate_fpmh", descending=True, nulls_last=True).head(MOST_BARS)
    return (
        chart(top, money, "item_id", "failure_rate_fpmh", "mtbf_hours", table=RESULT_TABLES["item_predictions"])
        .mark_bar(color=BLUE)
        .encode(
            y=alt.Y("item_id:N", sort=None, axis=label_axis()),
            x=alt.X("failure_rate_fpmh:Q", title="Failures in a million hours"),
        )
        .properties(height=alt.Step(BAR_STEP))
    )


def readiness_plans(rows: pl.DataFrame, money: Money) -> alt.Chart:
    return (
        chart(rows, money, "target_readiness", "readiness", "investment", table=RESULT_TABLES["readiness_plans"])
        .mark_line(point=alt.OverlayMarkDef(color=BLUE, size=80), color=BLUE)
        .encode(
            x=alt.X("investment:Q", axis=money_axis(money, "Repair channels and float"), scale=alt.Scale(zero=False)),
            y=alt.Y("readiness:Q", axis=percent_axis("Readiness (share of equipment up)"), scale=alt.Scale(zero=False)),
        )
        .properties(height=HEIGHT)
    )
