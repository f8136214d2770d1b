"""Small made-up projects, and ways to put them through part or all of the product."""

from pathlib import Path

import polars as pl
from typer.testing import CliRunner

from dashboards.data.warehouse import Warehouse
from pipelines.cli import app
from pipelines.project import Project
from pipelines.run.runner import run_project
from pipelines.run.validating import judge
from transforms import to_engine
from transforms.known import Known
from transforms.reading.reader import read_inputs
from transforms.results import SCENARIO_TABLES
from transforms.results.cautions import cautions
from transforms.results.reliability import failure_rates
from transforms.solve import solve_all
from transforms.workers import Workers

ROOT = Path(__file__).parent.parent
SIX_BASES = ROOT / "tests" / "cases" / "six-bases"

SMALL = {
    "sites": "site_id,name\nNORTH,North base\nSOUTH,South base\n",
    "items": (
        "item_id,name,repair_level,mtbf_hours,repair_hours,remove_replace_hours\n"
        "PUMP,Pump,base,2000,4,1\nVALVE,Valve,discard,10000,0,0.5\n"
    ),
    "structure": "parent_id,item_id,quantity\nRIG,PUMP,1\nRIG,VALVE,2\n",
    "deployments": "site_id,system_id,quantity,operating_hours_per_month\nNORTH,RIG,10,500\nSOUTH,RIG,4,250\n",
    "prices": "item_id,unit_price\nPUMP,8000\nVALVE,150\n",
    "labour_rates": "level,hourly_rate\nbase,50\ndepot,80\n",
}
USAGE_HEADER = "site_id,system_id,period_start,period_end,operating_hours\n"


def write_files(folder, files, settings=None):
    """A name with no extension is a CSV file, and None removes the file."""
    (folder / "inputs").mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        path = folder / "inputs" / (name if "." in name else f"{name}.csv")
        path.parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            path.unlink(missing_ok=True)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
    if settings is not None:
        (folder / "fleetcost.toml").write_text(settings, encoding="utf-8")
    return folder


def small(folder, files=None, settings=None, **tables):
    return write_files(folder, SMALL | (files or {}) | tables, settings)


def read(folder):
    return read_inputs(folder, Project(folder).settings())


def judged(folder):
    return judge(Project(folder), read(folder), Project(folder).settings())


def verdict(folder):
    return judged(folder)[0]


def reasons(folder):
    refusal = verdict(folder).refusal()
    return list(refusal.issues) if refusal else []


def modelled(folder):
    """What is known of the real fleet, whose tables it has in model order; and the scenarios' editions of those."""
    checked, editions = judged(folder)
    assert checked.refusal() is None, checked.refusal()
    return Known(to_engine.in_model_order(checked.tables), checked.field, Project(folder).settings().baseline), editions


def all_solved(folder):
    known, editions = modelled(folder)
    return solve_all(known, Project(folder).settings().scenarios, editions, Workers(), lambda _: None)


def solved(folder, scenario=0):
    return all_solved(folder)[scenario]


def run(folder):
    run_project(Project(folder))
    return folder


def query(folder, sql, **values):
    with Warehouse(folder) as warehouse:
        return warehouse.frame(sql, **values)


def value(folder, sql):
    return query(folder, sql).item()


def cli(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


ODD_NAME = "=1+$2 *a* $b$ <b>c</b> [d](nowhere) :red[e] :smile: <img src=x>"


def with_odd_names(folder):
    """A name that is at once a formula, Markdown, HTML and mathematics, for the study, an item and a site."""
    named = {"items": SMALL["items"].replace("Pump", ODD_NAME), "sites": SMALL["sites"].replace("North base", ODD_NAME)}
    return small(folder, named, f"study.name = '{ODD_NAME}'\n")


def one_base(folder, items, structure, prices, settings="", systems=20, hours=500, **tables):
    """Systems of the kind S at the site A. `structure` and `prices` are rows with no header, separated by spaces."""
    return write_files(
        folder,
        {
            "sites": "site_id\nA\n",
            "items": items,
            "structure": "\n".join(["parent_id,item_id,quantity", *structure.split(), ""]),
            "prices": "\n".join(["item_id,unit_price", *prices.split(), ""]),
            "deployments": f"site_id,system_id,quantity,operating_hours_per_month\nA,S,{systems},{hours}\n",
            "labour_rates": "level,hourly_rate\nbase,60\ndepot,85\n",
        }
        | tables,
        settings,
    )


def rates_by_item(folder):
    found = solved(folder)
    return {
        row["item_id"]: row for row in failure_rates(found.tables, found.known, found.inputs.rates).rows(named=True)
    }


def raised(folder):
    """The baseline's cautions, by kind."""
    return dict(cautions(verdict(folder).cautions, [solved(folder)]).select("kind", "message").rows())


def a_years_log(hours=120_000, **removals):
    """The `usage` and `failures` of `one_base`."""
    rows = "".join(f"2025-06-15,{item},{count}\n" for item, count in removals.items())
    return {"usage": f"{USAGE_HEADER}A,S,2025-01-01,2025-12-31,{hours}\n", "failures": "date,item_id,quantity\n" + rows}


def result(scenario, table, key=None, column=None):
    """A solved scenario's result table; or with `key`, the sum of `column` for each of its values."""
    rows = SCENARIO_TABLES[table](scenario)
    return dict(rows.group_by(key).agg(pl.col(column).sum()).rows()) if key else rows


AS_ENTERED = "".join(
    f"maintenance.{name}_factor = 1\n"
    for name in ("base_time", "depot_time", "base_damage", "hub_damage", "depot_damage")
)
NOTHING_LOST = AS_ENTERED + "maintenance.wearout_fraction = 0\nmaintenance.beyond_base_fraction = 0\n"
