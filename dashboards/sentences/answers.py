"""The plain sentences that pages, the brief and the command line lead with."""

import re
from collections.abc import Callable
from datetime import date

import polars as pl

from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.queries import availability as availability_queries
from dashboards.queries import changes, provenance, reliability, repair, spares
from dashboards.queries import ranges as range_queries
from dashboards.sentences import service_answers, year_answers
from data_contracts.issues import listed
from data_contracts.settings.declarations import SETTINGS
from data_contracts.settings.values import BASELINE

_MOST_DEFAULTS = 3
_NAMES_A_SETTING = re.compile("|".join([*map(re.escape, SETTINGS), r"\.toml", r"\b[Ss]et \w+_", "source"]))


def headline(results: Results) -> str:
    summary = results.summary
    if results.in_service:
        return year_answers.headline(results)
    return (
        f"The fleet will cost {results.money(summary['life_cycle_cost'])} over {summary['life_years']:g} years, "
        f"and be available {formats.availability(summary['availability'])} of the time."
    )


def beside_the_headline(results: Results, with_news: bool = True) -> list[str]:
    costs = " ".join(
        filter(None, (year_answers.owned(results), year_answers.per_use(results), year_answers.moves(results)))
    )
    others = (say(results) for say in (service_answers.lost_service, ranges, *[change, alerts] * with_news))
    return [sentence for sentence in (costs, *others) if sentence]


def cautions(results: Results, others_too: bool = False) -> list[str]:
    """This scenario's; and with `others_too`, any other kind that another scenario has."""
    rows = results.frame(provenance.CAUTIONS)
    own = rows.filter(pl.col("scenario").fill_null(results.scenario) == results.scenario)
    others = rows.join(own, on="kind", how="anti", maintain_order="left").unique(
        "kind", keep="first", maintain_order=True
    )
    elsewhere = [
        f"In {formats.scenario_in_a_sentence(row['scenario'])}: {row['message']}" for row in others.rows(named=True)
    ]
    return own["message"].to_list() + elsewhere * others_too


def new_cautions(results: Results, other: str) -> list[str]:
    """For managers: those of this scenario that the other does not have."""
    known = set(cautions(results.of(other)))
    return [without_settings(each) for each in cautions(results) if each not in known]


def without_settings(message: str) -> str:
    """For managers: less the sentences that tell an analyst which setting to edit. The first always stays."""
    first, *rest = re.split(r"(?<=[.?]) (?=[A-Z])", message)
    return " ".join([first, *(each for each in rest if not _NAMES_A_SETTING.search(each))])


def weighty_defaults(results: Results, naming: Callable[[str], str] = str) -> list[str]:
    """A sentence for each of the few defaults that move the baseline's cost by 1%, or its availability by a point."""
    sentences = []
    for row in results.of(BASELINE).frame(provenance.WEIGHTY_DEFAULTS).head(_MOST_DEFAULTS).rows(named=True):
        cost, points = -row["cost_effect"], -100 * row["availability_effect"]
        share = abs(cost) / (results.of(BASELINE).summary["life_cycle_cost"] or 1)
        effects = [
            f"the cost would be {results.money(abs(cost))} ({share:.0%}) {'higher' if cost > 0 else 'lower'}"
        ] * (share >= 0.005)
        effects += [f"the availability would be {abs(points):.1f} points {'higher' if points > 0 else 'lower'}"] * (
            abs(points) >= 0.05
        )
        sentences.append(
            f"{naming(row['name'])} is taken as {row['value']}. At {row['compared_with']}, {' and '.join(effects)}."
        )
    return sentences


def ranges(results: Results) -> str:
    """Empty if the scenario has no ranges."""
    cost, up, money = results.row(range_queries.COST), results.row(range_queries.AVAILABILITY), results.money
    if not cost:
        return ""
    what, prefix = ("what is still to pay", "cost_to_go_") if results.in_service else ("the cost", "")
    sentence = (
        f"Eight times in ten, {what} is between {money(cost[prefix + 'p10'])} and {money(cost[prefix + 'p90'])}, "
        f"and the availability between {formats.availability(up['p10'])} and {formats.availability(up['p90'])}."
    )
    if cost["lost_service_p10"] is not None:
        sentence += f" Lost service is between {money(cost['lost_service_p10'])} and {money(cost['lost_service_p90'])}."
    if cost["budget"] is not None:
        keeping = "a life-cycle cost" if results.in_service else "staying"
        sentence += f" The chance of {keeping} within {money(cost['budget'])} is {formats.chance(cost['chance_within_budget'])}."
    if up["target_availability"] is not None:
        sentence += f" The chance of reaching {up['target_availability'] * 100:.8g}% is {formats.chance(up['chance_of_target'])}."
    return sentence


def data_age(results: Results) -> str:
    last_day = results.run["field_data_to"]
    return formats.counted(max((date.today() - last_day).days, 0), "day") if last_day else "No field data"


def change(results: Results) -> str:
    """Empty if there is no previous run of this scenario."""
    causes, money = results.frame(changes.BY_CAUSE), results.money
    moved = sorted((row for row in causes.select("cause", "change").rows() if row[1]), key=lambda row: -abs(row[1]))
    if not moved:
        return "The life-cycle cost has not changed since the previous run." if causes.height else ""
    total = sum(amount for _, amount in moved)
    before = results.summary["life_cycle_cost"] - total
    share = f" ({abs(total) / before:.1%})" if abs(total) >= before / 2000 > 0 else ""
    why = ", ".join(f"{cause.lower()} {money(amount, signed=True)}" for cause, amount in moved)
    sentence = f"Since the previous run the life-cycle cost {'rose' if total > 0 else 'fell'} by {money(abs(total))}{share}: {why}."
    mover = results.row(changes.MOVERS)
    return sentence + (f" {mover['item']} moved most, by {money(mover['change'], signed=True)}." if mover else "")


def drivers(results: Results, ranked: pl.DataFrame, kind: str, to_go: bool = False) -> str:
    """`ranked` is from `cost.ranking`."""
    own, total = ranked.drop_nulls(f"{kind}_id"), results.money(float(ranked["cost"].sum())) + " still to pay" * to_go
    if own.is_empty():
        return f"This costs {total}, and none of it belongs to a single {kind}."
    top = own.row(0, named=True)
    sentence = f"{top[kind]} costs most: {results.money(top['cost'])}, or {top['share']:.0%} of {total}."
    if (shared := 1 - float(own["share"].sum())) > 0.5:
        return f"{sentence} {shared:.0%} belongs to no single {kind}."
    half = (own["running_share"] < 0.5).sum() + 1
    return sentence + (f" {half:,} of the {own.height:,} {kind}s make up half." if 1 < half <= own.height else "")


def stock(results: Results) -> str:
    summary, money = results.summary, results.money
    sentence = (
        f"The plan holds {formats.counted(summary['spares_units'], 'spare')}, which cost {money(summary['spares_cost'])}, "
        f"for an availability of {formats.availability(results.row(spares.POSITIONS)['availability'])}."
    )
    if summary["fleet_changes"]:
        sentence = f"The fleet changes, so this page is of one moment, and Budget has the years. {sentence}"
    elif summary["availability_today"] is not None:
        sentence += f" Of those, {money(summary['still_to_buy'])} are still to buy."
    if summary["fill_rate"] is not None:
        sentence += f" It meets {summary['fill_rate']:.1%} of removals from the shelf."
    saving = results.row(spares.SAVING).get("saving")
    return sentence + (
        f" Chosen by value for money, a stock with as little waiting costs {money(saving)} less." if saving else ""
    )


def availability(results: Results, site: str | None = None, system: str | None = None) -> str:
    rows = results.frame(availability_queries.WORST_FIRST, site=site, system=system)
    if rows.is_empty():
        return "No systems are deployed in this selection."
    worst = rows.row(0, named=True)
    where = f"{worst['system']} at {worst['site']}"
    figure = formats.availability(worst["availability"])
    mean = formats.availability(results.row(availability_queries.SPLIT, site=site, system=system)["availability"])
    sentence = (
        f"Systems are available {mean} of the time. The worst is {where}, with {figure}."
        if rows.height > 1
        else f"{where} is available {figure} of the time."
    )
    cause = results.row(availability_queries.CAUSES, site=site, system=system)
    return sentence + (f" {cause['item']} causes the most down time: {cause['share']:.0%}." if cause else "")


def reliability_in_service(results: Results) -> str:
    rows = results.frame(reliability.RATES)
    if rows.is_empty():
        return "There is no field data, so the predicted failure rates stand as given."
    predicted = rows.drop_nulls("predicted_mtbf")
    if predicted.is_empty():
        return f"No item has a prediction, so the rates rest on the {formats.counted(float(rows['removals'].sum()), 'removal')} recorded."
    seen, expected = predicted["removals"].sum(), predicted["expected_removals"].sum()
    worse = predicted.filter(pl.col("mtbf_upper") < pl.col("predicted_mtbf"))["item"].to_list()
    verdict = f"Clearly worse than predicted: {listed(worse)}." if worse else "No item is clearly worse than predicted."
    return (
        f"The fleet has had {formats.counted(float(seen), 'removal')} where {expected:,.0f} were predicted. {verdict}"
    )


def alerts(results: Results) -> str:
    """Empty if no item is flagged."""
    rows = results.frame(reliability.ALERTS)
    if rows.is_empty():
        return ""
    count = formats.counted(rows.height, "item")
    names = listed(rows["item"].to_list())
    return f"In the period from {rows['period_start'][0]}, {count} failed significantly more than forecast: {names}."


def repair_levels(results: Results) -> str:
    counts = (
        results.frame(repair.DECISIONS)["repair_level"].value_counts().sort("count", "repair_level", descending=True)
    )
    parts = [f"{level.lower()} for {formats.counted(count, 'item')}" for level, count in counts.rows()]
    sentence = f"The plan is {listed(parts)}."
    saving = results.row(repair.SEARCH).get("saving") or 0
    return sentence + (
        f" Choosing them together saves {results.money(saving)} over judging each alone." if saving >= 1 else ""
    )


def data(results: Results) -> str:
    files = results.frame(provenance.FILES)
    read, aside = (int(files[name].sum()) for name in ("rows_read", "rows_set_aside"))
    return (
        f"These results rest on {formats.counted(read, 'row')} in {formats.counted(files.height, 'file')}, "
        f"with {aside:,} set aside, {formats.counted(results.row(provenance.WARNINGS)['count'], 'warning')} "
        f"and {formats.counted(results.frame(provenance.ASSUMPTIONS).height, 'assumption')}."
    )


def provenance_line(results: Results) -> str:
    run = results.run
    field = f"Field data counts up to {run['field_data_to']}." if run["field_data_to"] else "No field data counts."
    return (
        f"Run {run['run_id']} was published at {formats.plain(run['finished_at'])} UTC by fleetcost {run['product_version']}, "
        f"with the prices in force on {run['as_of']}. {field}"
    )
