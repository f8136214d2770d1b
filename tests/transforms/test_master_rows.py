import pytest

from tests.projects import SMALL, reasons, result, small, solved, verdict

PARTS = "Assembly,Part,MTBF,Price,Qty,Repair level\nRIG,PUMP,5000,2000,1,base\nRIG,SEAL,20000,40,2,discard\nPUMP,SEAL,20000,40,4,discard\n"


def test_one_parts_list_can_be_the_items_the_prices_and_the_structure(tmp_path):
    folder = small(tmp_path, items=PARTS, prices=PARTS, structure=PARTS)
    assert result(solved(folder), "cost_elements", "element", "cost")["hardware"] == 14 * (2000 + 2 * 40)
    assert verdict(folder).files.filter(table_name="items").select("rows_read", "rows_used").row(0) == (3, 2)


@pytest.mark.parametrize(
    "files",
    [
        {"prices": SMALL["prices"] + "PUMP,8001\n"},
        {"stock": "item_id,site_id,quantity\nPUMP,NORTH,2\nPUMP,NORTH,2\n"},
        {"deployments": SMALL["deployments"] + "NORTH,RIG,10,500\n"},
    ],
)
def test_rows_that_disagree_or_might_add_up_are_still_duplicates(tmp_path, files):
    [found] = reasons(small(tmp_path, files))
    assert "is a duplicate" in found.message


def test_a_price_list_may_be_wider_than_the_fleet_and_a_near_miss_is_shown_first(tmp_path):
    checked = verdict(small(tmp_path, prices=SMALL["prices"] + "HOSE,on request\npump,9000\n"))
    assert checked.refusal() is None
    assert checked.issues.select("value", "set_aside", "minor").rows() == [("pump", True, False), ("HOSE", True, True)]


def test_an_order_may_use_several_parts_and_a_later_export_may_correct_one(tmp_path):
    header = "failure_id,date,item_id\n"
    files = {
        "failures/a": header + "E1,2025-01-10,PUMP\nE1,2025-01-10,VALVE\nE2,2025-01-20,PUMP\nE3,2025-01-30,PUMP\n",
        "failures/b": header + "E2,2025-01-20,VALVE\nE3,2025-02-02,VALVE\n",
    }
    counted = verdict(small(tmp_path, files)).tables["failures"].select("failure_id", "item_id").rows()
    assert counted == [("E1", "PUMP"), ("E1", "VALVE"), ("E3", "PUMP"), ("E2", "VALVE"), ("E3", "VALVE")]
