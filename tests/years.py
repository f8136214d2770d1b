"""A project whose fleet changes, small enough to work by hand. One system uses one X a year, at 1,000 each."""

import polars as pl
import pytest

from tests.projects import NOTHING_LOST, one_base, result, solved

FROM_2026 = "study.as_of = 2026-01-01\n" + NOTHING_LOST
ITEMS = "item_id,repair_level,mtbf_hours\nX,discard,6000\nY,discard,12000\n"
DEPLOYMENTS = "site_id,system_id,quantity,operating_hours_per_month,start_date,end_date\n"
STOCK, LINES = "item_id,site_id,quantity\n", "name,amount,per,system_id,site_id,start_date,end_date\n"
NO_STOCK = {"settings": 'spares.policy = "current"\n', "stock": STOCK + "X,A,0\n"}


def project(folder, *deployments, settings="", life=4, items=ITEMS, **tables):
    """Each deployment is its quantity, start and end, or those after a site."""
    rows = [each if len(each) == 4 else ("A", *each) for each in deployments or [(10, "", "")]]
    tables = {"deployments": DEPLOYMENTS + "".join(f"{site},S,{n},500,{a},{b}\n" for site, n, a, b in rows)} | tables
    structure = tables.pop("structure", None)
    one_base(folder, items, "S,X,1", "X,1000 Y,3000", f"{FROM_2026}study.life_years = {life}\n{settings}", **tables)
    if structure:
        (folder / "inputs" / "structure.csv").write_text("parent_id,item_id,quantity,start_date,end_date\n" + structure)
    return folder


def plan(folder, *deployments, **more):
    return solved(project(folder, *deployments, **more))


def flow(scenario, element, column="cost"):
    """From year 0."""
    return pytest.approx(result(scenario, "cash_flow").filter(element=element)[column].to_list())


def by_year(scenario, column):
    return pytest.approx(result(scenario, "yearly").filter(pl.col("year") > 0)[column].to_list())


def summary(scenario):
    return result(scenario, "summary").row(0, named=True)
