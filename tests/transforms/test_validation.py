import pytest

from data_contracts import limits
from tests.projects import SMALL, reasons, small, verdict

DEPLOYMENTS = "site_id,system_id,quantity,operating_hours_per_month\n"
FAULTS = {
    "negative price": (
        {"prices": "item_id,unit_price\nPUMP,8000\nVALVE,-5\n"},
        "prices",
        3,
        "unit_price",
        "at least 0",
    ),
    "text for a number": (
        {"prices": "item_id,unit_price\nPUMP,POA\nVALVE,5\n"},
        "prices",
        2,
        "unit_price",
        "'POA' is not a number",
    ),
    "empty required cell": ({"prices": "item_id,unit_price\nPUMP,\nVALVE,5\n"}, "prices", 2, "unit_price", "empty"),
    "unknown site": (
        {"deployments": DEPLOYMENTS + "NORTH,RIG,1,5\nSOTH,RIG,1,5\n"},
        "deployments",
        3,
        "site_id",
        "Did you mean 'SOUTH'?",
    ),
    "part of a system": (
        {"deployments": DEPLOYMENTS + "NORTH,RIG,1.5,5\n"},
        "deployments",
        2,
        "quantity",
        "whole number",
    ),
    "system with no items": (
        {"deployments": DEPLOYMENTS + "NORTH,RIG,1,5\nSOUTH,RIGG,1,5\n"},
        "deployments",
        3,
        "system_id",
        "Did you mean 'RIG'?",
    ),
    "systems at the depot": (
        {"deployments": DEPLOYMENTS + "DEPOT,RIG,1,5\n"},
        "deployments",
        2,
        "site_id",
        "is the depot",
    ),
    "duplicate key": (
        {"prices": SMALL["prices"] + "PUMP,9000\n"},
        "prices",
        4,
        "item_id",
        "duplicate of inputs/prices.csv, row 2",
    ),
    "duplicate pair": ({"structure": SMALL["structure"] + "RIG,PUMP,3\n"}, "structure", 4, "parent_id", "duplicate"),
    "unknown parent": (
        {"structure": SMALL["structure"] + "RIGS,PUMP,1\n"},
        "structure",
        4,
        "parent_id",
        "Did you mean 'RIG'?",
    ),
    "unknown category": (
        {"items": SMALL["items"].replace("discard", "discrad")},
        "items",
        3,
        "repair_level",
        "Did you mean 'discard'?",
    ),
    "zero MTBF": ({"items": SMALL["items"].replace("2000", "0")}, "items", 2, "mtbf_hours", "above 0"),
    "no price": ({"prices": "item_id,unit_price\nPUMP,8000\n"}, "items", 3, "item_id", "no price"),
    "only a future price": (
        {"prices": "item_id,unit_price,effective_date\nPUMP,1,\nVALVE,1,2199-01-01\n"},
        "items",
        3,
        "item_id",
        "start later",
    ),
    "no failure rate": ({"items": SMALL["items"].replace("2000", "")}, "items", 2, "mtbf_hours", "no failure rate"),
    "no labour rate": (
        {"labour_rates": "level,hourly_rate,site_id\nbase,5,NORTH\n"},
        "sites",
        3,
        "site_id",
        "no base rate",
    ),
    "item in itself": ({"structure": SMALL["structure"] + "PUMP,PUMP,1\n"}, "structure", 4, "item_id", "loop"),
    "two depots": ({"sites": "site_id,kind\nNORTH,\nSOUTH,\nD1,depot\nD2,depot\n"}, "sites", 5, "kind", "one depot"),
    "service with no interval": (
        {"items": "item_id,mtbf_hours,scheduled_hours\nPUMP,5,1\nVALVE,5,0\n"},
        "items",
        2,
        "scheduled_interval_months",
        "interval",
    ),
    "lost zero": (
        {"items": SMALL["items"] + "0870,,base,1,1,1\n", "prices": SMALL["prices"] + "870,1\n"},
        "prices",
        4,
        "item_id",
        "Did you mean '0870'?",
    ),
    "mixed currencies": (
        {"prices": "item_id,unit_price\nPUMP,$8000\nVALVE,€150\n"},
        "prices",
        3,
        "unit_price",
        "Mixed currencies",
    ),
    "mixed currency column": (
        {"prices": "item_id,unit_price,Currency\nPUMP,8000,USD\nVALVE,150,EUR\n"},
        "prices",
        3,
        "Currency",
        "Mixed currencies",
    ),
    "unquoted thousands": ({"prices": "item_id,unit_price\nPUMP,8,000\nVALVE,150\n"}, "prices", 2, None, "more cells"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_master_data_names_its_file_row_column_and_cause(tmp_path, fault):
    files, table, row, column, cause = FAULTS[fault]
    [found] = reasons(small(tmp_path, files))
    assert (found.file, found.row_number, found.column_name) == (f"inputs/{table}.csv", row, column)
    assert cause in found.message


def test_every_link_of_a_loop_is_named(tmp_path):
    sites, structure = (
        "site_id,repaired_at\nNORTH,SOUTH\nSOUTH,NORTH\n",
        SMALL["structure"] + "PUMP,VALVE,1\nVALVE,PUMP,1\n",
    )
    found = reasons(small(tmp_path, sites=sites, structure=structure))
    assert [(each.table_name, each.row_number) for each in found] == [
        ("sites", 2),
        ("sites", 3),
        ("structure", 4),
        ("structure", 5),
    ]
    assert all("loop" in each.message for each in found)


def test_faults_in_several_files_come_at_once(tmp_path):
    files = {
        name: text
        for fault in ("negative price", "unknown site", "unknown category")
        for name, text in FAULTS[fault][0].items()
    }
    assert {each.table_name for each in reasons(small(tmp_path, files))} == {"prices", "deployments", "items"}


def test_an_unreadable_table_does_not_make_every_reference_to_it_an_error(tmp_path):
    [found] = reasons(small(tmp_path, items="Thing,mtbf_hours\nPUMP,5\n"))
    assert "item_id is missing" in found.message
    assert "[columns.items]" in found.message


def test_a_missing_table_is_named(tmp_path):
    [found] = reasons(small(tmp_path, prices=None))
    assert "prices is missing" in found.message


def test_a_fault_under_another_header_names_that_header_too(tmp_path):
    [found] = reasons(small(tmp_path, prices="P/N,Unit Cost\nPUMP,-1\nVALVE,1\n"))
    assert "Unit Cost" in found.message


@pytest.mark.parametrize(("levels", "refused"), [(limits.STRUCTURE_DEPTH, False), (limits.STRUCTURE_DEPTH + 1, True)])
def test_the_structure_may_be_as_deep_as_the_limit(tmp_path, levels, refused):
    ids = [f"I{level}" for level in range(levels)]
    folder = small(
        tmp_path,
        items="item_id,mtbf_hours\n" + "".join(f"{each},1000\n" for each in ids),
        prices="item_id,unit_price\n" + "".join(f"{each},1\n" for each in ids),
        structure="parent_id,item_id,quantity\n"
        + "".join(f"{a},{b},1\n" for a, b in zip(["RIG", *ids], ids, strict=False)),
    )
    assert ["too deep" in each.message for each in reasons(folder)] == [True] * refused


def test_defaults_relied_on_are_listed_and_given_values_are_not(tmp_path):
    assumed = {each["name"]: each for each in verdict(small(tmp_path)).assumptions}
    assert assumed["regions.order_ship_days"]["value"] == "14"
    assert assumed["items.weight_kg"]["rows_affected"] == 2
    assert "sites.depot" in assumed
    assert "items.repair_hours" not in assumed
