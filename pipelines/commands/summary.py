"""The headline results that a run ends with."""

from pathlib import Path

from dashboards import answers, formats, studies
from dashboards.results import Results
from dashboards.warehouse import Warehouse
from data_contracts.results.cost import ELEMENTS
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
    split = f"{money(base['acquisition_cost'])} acquisition, {money(base['support_cost'])} support"
    say(f"Life-cycle cost  {money(base['life_cycle_cost'])} over {base['life_years']:g} years ({split})")
    say(f"Spares           {money(base['spares_cost'])} for {base['spares_units']:,} units")
    say(f"Availability     {formats.availability(base['availability'])}")
    for sentence in answers.beside_the_headline(results):
        say(f"\n{sentence}")

    top = f"WHERE scenario = 'baseline' AND cost > 0 ORDER BY cost DESC, 1 LIMIT {_DRIVERS_SHOWN}"
    elements = warehouse.frame(f"SELECT element, cost, share FROM cost_elements {top}").rows()
    items = warehouse.frame(f"SELECT item_id, name, cost, share FROM item_costs {top}").rows()
    say()
    rows = ([ELEMENTS[element], money(cost), f"{share:.0%}"] for element, cost, share in elements)
    show_table(["Top cost drivers: elements", "Cost", "Share"], rows, numeric=(1, 2))
    say()
    rows = ([formats.named(item, name), money(cost), f"{share:.0%}"] for item, name, cost, share in items)
    show_table(["Top cost drivers: items", "Cost", "Share"], rows, numeric=(1, 2))
    if len(scenarios) > 1:
        priced = base["lost_service_cost"] is not None
        say()
        rows = (
            [
                each["scenario"],
                money(each["life_cycle_cost"]),
                money(each["spares_cost"]),
                formats.availability(each["availability"]),
                *([money(each["lost_service_cost"])] if priced else []),
            ]
            for each in scenarios
        )
        show_table(
            ["Scenario", "Life-cycle cost", "Spares", "Availability", *["Lost service"] * priced],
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
