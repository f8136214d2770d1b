"""One scenario as a page of HTML that needs no network and no script, and prints well."""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl
import vl_convert

from dashboards.advice.actions import actions
from dashboards.charts import changes as change_charts
from dashboards.charts import cost as cost_charts
from dashboards.charts import ranges as range_charts
from dashboards.charts import reliability as reliability_charts
from dashboards.charts import spares as spares_charts
from dashboards.charts import years as year_charts
from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.looks.columns import heading, is_behind_a_label
from dashboards.queries import availability, changes, cost, provenance, ranges, reliability, scenarios, spares, years
from dashboards.queries.labels import whole_table
from dashboards.sentences import answers, record_answers, scenario_answers, service_answers, year_answers
from dashboards.sentences.studies import PRESENTATIONS, answered
from data_contracts.results import RESULT_TABLES
from data_contracts.schema import Table
from data_contracts.settings.values import BASELINE

_ROWS, _COLUMNS = 10, 9
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 50rem; margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0; } h2 { margin: 2rem 0 .3rem; border-bottom: 1px solid #ccc; }
h2, h2 + p { break-after: avoid; } figure, table { break-inside: avoid; margin: 1rem 0; }
p, h1, td { overflow-wrap: break-word; } svg { max-width: 100%; height: auto; }
table { border-collapse: collapse; width: 100%; font-size: 13px; }
th, td { text-align: left; padding: .25rem .5rem; border-bottom: 1px solid #ddd; }
.number { text-align: right; } td.number { white-space: nowrap; } .aside { color: #666; font-size: 13px; } .lead { font-size: 19px; }
.caution { padding: .5rem .8rem; border-left: 4px solid #e69f00; background: #fcf3df; }
@page { margin: 16mm; } @media print { body { margin: 0; max-width: none; } }
"""


def write_brief(results: Results, path: Path) -> None:
    title = html.escape(results.run["study_name"])
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">",
        f'<meta name="viewport" content="width=device-width"><title>{title}</title><style>{_STYLE}</style></head>',
        f"<body><h1>{title}</h1>",
        _text(f"Scenario: {formats.scenario(results.scenario)}. {answers.provenance_line(results)}", "aside"),
        *(_text(f"Caution: {each}", "caution") for each in answers.cautions(results)),
        *(_fleet(results) if results.summary else ()),
        *_studies(results),
        _section("What this rests on", answers.data(results)),
        *map(_text, answers.weighty_defaults(results)),
        _table(results, results.frame(provenance.ISSUES).drop("value", "column_name")),
        "</body></html>",
    ]
    path.write_text(_printable("\n".join(parts)), encoding="utf-8")


def _fleet(results: Results) -> Iterator[str]:
    money, everywhere = results.money, {"site": None, "system": None}
    yield _text(answers.headline(results), "lead")
    beside = (year_answers.owned, year_answers.per_use, year_answers.moves, service_answers.lost_service)
    yield _text(" ".join(filter(None, (say(results) for say in beside))))
    yield _table(results, results.frame(changes.SCENARIOS))
    if results.scenario != BASELINE:
        said = (scenario_answers.comparison(results, BASELINE), scenario_answers.payback(results, BASELINE))
        yield _section("Against the baseline", " ".join([*said, scenario_answers.sweep(results)]))
        yield _table(results, results.frame(scenarios.STEPS))
    if found := actions(results):
        yield _section(
            "What is worth doing", "Each is valued alone, before the cost of doing it, so the values do not add up."
        )
        yield _table(
            results,
            pl.DataFrame({"what": [each.words for each in found], "worth": [float(each.worth) for each in found]}),
        )
    if sentence := answers.ranges(results):
        yield _section("How sure the figures are", sentence)
        budget, estimate = results.row(ranges.COST)["budget"], results.summary["life_cycle_cost"]
        yield _figure(range_charts.chances(results.frame(ranges.PERCENTILES), "life_cycle_cost", budget, money))
        yield _figure(range_charts.tornado(results.frame(ranges.SENSITIVITIES), "life_cycle_cost", estimate, money))
        yield _table(results, results.frame(ranges.PRIORITIES))
    if change := answers.change(results):
        yield _section("What has changed", change)
        if ((causes := results.frame(changes.BY_CAUSE))["change"] != 0).any():
            yield _figure(change_charts.waterfall(causes, money))
    if sentence := year_answers.budget(results):
        yield _section(
            "The budget", f"{sentence} {year_answers.left_out_of_year_one(results)} {year_answers.orders(results, 1)}"
        )
        yield _figure(year_charts.spending(results.frame(years.SPENDING, nominal=False), money))
        yield _table(results, results.frame(years.TOTALS).drop("first_day", "last_day"))
    selection = cost.EVERYTHING | {"to_go": results.in_service}
    if (ranked := results.frame(cost.ranking("item"), **selection)).height:
        yield _section("What drives the cost", answers.drivers(results, ranked, "item", results.in_service))
        yield _figure(cost_charts.pareto(ranked, "item", money))
        yield _figure(
            cost_charts.ranked_bars(results.frame(cost.BY_ELEMENT, **selection), "cost_element", "cost", money, "Cost")
        )
        yield _table(results, results.frame(years.BY_NAME, **selection))
    yield _section("Spares", answers.stock(results))
    yield _figure(spares_charts.curve(results.frame(spares.CURVE), results.frame(spares.POSITIONS), money))
    if sentence := service_answers.least_cost(results):
        yield _text(sentence)
        yield _figure(spares_charts.total_cost(results.frame(spares.CURVE), results.frame(spares.POSITIONS), money))
    yield _table(results, results.frame(spares.BY_ITEM, site=None))
    yield _section("Availability", f"{answers.availability(results)} {service_answers.down_time(results)}")
    if (down := results.frame(availability.CAUSES, **everywhere)).height:
        yield _figure(spares_charts.down_time(down, money))
    yield _table(
        results,
        results.frame(availability.WORST_FIRST, **everywhere).select(
            "site", "system", "systems", "availability", "down_hours"
        ),
    )
    yield _section("Reliability", f"{answers.reliability_in_service(results)} {answers.alerts(results)}")
    yield from map(_figure, reliability_charts.intervals(results.frame(reliability.RATES), money))
    if sentence := f"{service_answers.replacement(results)} {service_answers.wear_out(results)}".strip():
        yield _section("Wear-out", sentence)
    yield _section("Track record", record_answers.whole(results))
    yield _section("Repair", answers.repair_levels(results))


def _studies(results: Results) -> Iterator[str]:
    for name, sentence in answered(results).items():
        study = PRESENTATIONS[name]
        table = RESULT_TABLES[next(iter(study.tables))]
        rows = results.frame(whole_table(table))
        yield _section(study.title, sentence)
        yield _figure(study.chart(rows, results.money)) if study.chart and rows.height else ""
        yield _table(results, rows, table)


def _text(words: str, kind: str = "") -> str:
    return f'<p class="{kind}">{html.escape(words)}</p>'


def _section(title: str, answer: str) -> str:
    return f"<h2>{html.escape(title)}</h2>{_text(answer)}"


def _printable(value: Any) -> Any:
    """With a space for each character that XML forbids. One of those in a chart aborts the whole process in vl-convert."""
    if isinstance(value, dict):
        return {_printable(name): _printable(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(each) for each in value]
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", value) if isinstance(value, str) else value


def _figure(chart: Any) -> str:
    sized = chart.properties(width=760, autosize={"type": "fit-x", "contains": "padding"})
    styled = sized.configure_view(stroke=None).configure_axis(
        labelFontSize=12, titleFontSize=12, titleFontWeight="normal", gridColor="#eee"
    )
    return f"<figure>{vl_convert.vegalite_to_svg(_printable(styled.to_dict()), allowed_base_urls=[])}</figure>"


def _table(results: Results, rows: pl.DataFrame, declared: Table | None = None) -> str:
    if rows.is_empty():
        return ""
    filled = [
        each for each in rows.head(_ROWS) if not is_behind_a_label(each.name, rows) and each.null_count() < len(each)
    ]
    columns = []
    for cells in filled[:_COLUMNS]:
        title, kind = heading(cells.name, declared), "number" if cells.dtype.is_numeric() else ""
        body = (f'<td class="{kind}">{html.escape(text)}</td>' for text in map(title.writer(), cells))
        columns.append([f'<th class="{kind}">{html.escape(title.label(results.money))}</th>', *body])
    lines = "".join(f"<tr>{''.join(cells)}</tr>" for cells in zip(*columns, strict=True))
    partial = rows.height > _ROWS or len(filled) > _COLUMNS
    note = f"Part of a table of {formats.counted(rows.height, 'row')}. The workbook has the rest."
    return f"<table>{lines}</table>{_text(note, 'aside') if partial else ''}"
