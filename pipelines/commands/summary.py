"""The headline results that a run ends with."""

from pathlib import Path

import polars as pl

from dashboards.data.results import Results
from dashboards.data.warehouse import Warehouse
from dashboards.looks import formats
from dashboards.queries import cost
from dashboards.sentences import answers, studies
from pipelines.commands.checking import show_doubts
from pipelines.commands.terminal import command, say, show_table

_DRIVERS_SHOWN = 5
_DOUBTS_SHOWN = 6


def show_summary(folder: Path) -> None:
    with Warehouse(folder) as warehouse:
        say()
        say(warehouse.run["study_name"], "bold")
        results = Results(warehouse.run, warehouse.frame)
        for sentence in answers.cautions(results, others_too=True):
            say(f"Caution: {sentence}\n", "yellow")
        if warehouse.value("SELECT count(*) FROM summary"):
            _fleet(warehouse)
        for sentence in studies.answered(results).values():
            say(f"\n{sentence}")
        if defaults := answers.weighty_defaults(results):
            say("\nDefaults that matter most:\n" + "\n".join(f"  {each}" for each in defaults))
        _data(warehouse, folder)
    say(f"\nOpen the dashboard with: {command('dashboard', folder)}")


def _fleet(warehouse: Warehouse) -> None:
    results = Results(warehouse.run, warehouse.frame)
    money = results.money
    scenarios = warehouse.frame("FROM summary ORDER BY position").rows(named=True)
    base = scenarios[0]
    if results.in_service:
        today = (
            "unknown, with no stock table"
            if base["availability_today"] is None
            else formats.availability(base["availability_today"])
        )
        say(f"Still to pay     {money(base['cost_to_go'])} over {base['life_years']:g} years")
        say(f"Spares to buy    {money(base['still_to_buy'])}")
        say(f"Availability     {today} today, and {formats.availability(base['availability'])} by the plan")
    else:
        split = f"{money(base['acquisition_cost'])} acquisition, {money(base['support_cost'])} support"
        say(f"Life-cycle cost  {money(base['life_cycle_cost'])} over {base['life_years']:g} years ({split})")
        say(f"Spares           {money(base['spares_cost'])} for {base['spares_units']:,} units")
        say(f"Availability     {formats.availability(base['availability'])}")
    for sentence in answers.beside_the_headline(results):
        say(f"\n{sentence}")

    selection = cost.EVERYTHING | {"to_go": results.in_service}
    whole = results.to_go if results.in_service else base["life_cycle_cost"]
    for kind, query, label in (("elements", cost.BY_ELEMENT, "cost_element"), ("items", cost.ranking("item"), "item")):
        ranked = results.frame(query, **selection).filter(pl.col("cost") > 0)
        ranked = ranked.drop_nulls("item_id") if kind == "items" else ranked
        rows = (
            [name, money(each), f"{each / (whole or 1):.0%}"]
            for name, each in ranked.select(label, "cost").head(_DRIVERS_SHOWN).rows()
        )
        say()
        show_table(
            [f"Top cost drivers: {kind}", "To pay" if results.in_service else "Cost", "Share"], rows, numeric=(1, 2)
        )
    figures = {"cost_to_go": "Still to pay", "still_to_buy": "Spares to buy"}
    figures = figures if results.owns_anything else {"life_cycle_cost": "Life-cycle cost", "spares_cost": "Spares"}
    if len(scenarios) > 1:
        priced = base["lost_service_cost"] is not None
        say()
        rows = (
            [
                each["scenario"],
                *(money(each[name]) for name in figures),
                formats.availability(each["availability"]),
                *([money(each["lost_service_cost"])] if priced else []),
            ]
            for each in scenarios
        )
        show_table(
            ["Scenario", *figures.values(), "Availability", *["Lost service"] * priced],
            rows,
            numeric=(1, 2, 3, 4),
        )


def _data(warehouse: Warehouse, folder: Path) -> None:
    read, aside, unwanted = warehouse.frame(
        "SELECT sum(rows_read), sum(rows_set_aside), sum(rows_left_out) FROM input_files"
    ).row(0)
    on_purpose = f" Left out on purpose: {unwanted:,} more." if unwanted else ""
    say(
        f"\nRows read: {read:,}. Set aside: {aside:,}.{on_purpose} "
        f"Defaults relied on: {warehouse.value('SELECT count(*) FROM assumptions')}."
    )
    issues = warehouse.frame("FROM data_issues")
    show_doubts(issues, _DOUBTS_SHOWN)
    if issues.height > _DOUBTS_SHOWN:
        say(f"See them all with: {command('sql', folder, 'FROM data_issues')}")
