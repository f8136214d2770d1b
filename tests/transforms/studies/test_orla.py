import math

import pytest

from tests.projects import SMALL, reasons, small, write_files
from tests.transforms.studies.running import by, example, study, used, warned


def test_demand_comes_from_an_mtbf_or_per_mission_and_passes_down_to_the_second_level(tmp_path):
    found = {
        row["item_id"]: row
        for row in study(example(tmp_path, "repair-or-discard"), "orla")["orla_decisions"].rows(named=True)
    }
    rates = {
        "CTRL-100": 160 / 900 * 24 * 4,
        "CARD-110": 160 / 3000 * 24 * 8,
        "GYRO-200": 60 / 12000 * 24 * 2.5 * 3,
        "ACT-300": 0.05 * 24 * 4,
    }
    assert {name: found[name]["removals_per_year"] for name in rates} == pytest.approx(rates)
    assert (found["SW-500"]["screen"], found["BATT-600"]["screen"]) == ("price_floor", "repair_cost_limit")
    assert {row["winner"] for row in found.values()} == {"discard", "vendor_repair", "local_repair"}


@pytest.mark.parametrize(("tester", "sent_on"), [(0, False), (10**7, True)])
def test_a_second_level_decision_sets_what_its_parent_sends_to_the_vendor(tmp_path, tester, sent_on):
    items = (
        "item_id,parent_id,mtbf_hours,operating_hours_per_year,unit_price,repair_hours,repair_material_cost,repairable_assemblies,test_equipment_cost\n"
        f"BOX,,100,5000,9000,2,500,1,0\nCARD,BOX,100,,2000,5,20,0,{tester}\n"
    )
    costs = study(write_files(tmp_path, {"orla_items": items}), "orla")["orla_costs"]
    assert costs.filter(item_id="BOX", element="assembly_repair")["cost"].item() == pytest.approx(
        sent_on * 500 * 500 * 0.8 * 0.5
    )


def test_a_fleet_item_needs_only_its_id(tmp_path):
    results = study(small(tmp_path, orla_items="item_id\nPUMP\n"), "orla")
    assert results["orla_decisions"].select("name", "removals_per_year", "unit_price").row(0) == ("Pump", 36, 8000)
    assert results["orla_costs"].filter(element="labour")["cost"].item() == 50 * 360 * 4


def test_an_item_outside_the_fleet_needs_its_own_rate_and_price(tmp_path):
    assert [each.column_name for each in reasons(small(tmp_path, orla_items="item_id\nOTHER\n"))] == [
        "mtbf_hours",
        "unit_price",
    ]


def test_a_fleet_item_with_no_repair_time_is_not_repaired_for_free(tmp_path):
    [found] = reasons(small(tmp_path, orla_items="item_id\nPUMP\nVALVE\n"))
    assert (found.row_number, found.column_name) == (3, "repair_hours")


BOXES = (
    "item_id,parent_id,mtbf_hours,operating_hours_per_year,unit_price,repair_hours,repair_material_cost,"
    "repairable_assemblies,consumable_assemblies,test_equipment_cost,lead_time_days,vendor_turnaround_days,shop_days\n"
    "BOX,,100,5000,9000,2,250,{},{},30000,180,10,10\n"
)
UNDER_THE_FLOOR, WORTH_REPAIR = 250, 5000


def boxes(folder, repairable, consumable, *cards):
    rows = "".join(f"CARD{at},BOX,{mtbf},,{price},1,20,0,0,0,90,10,10\n" for at, (mtbf, price) in enumerate(cards))
    return study(write_files(folder, {"orla_items": BOXES.format(repairable, consumable) + rows}), "orla")


def terms(results, item, option):
    return dict(results["orla_costs"].filter(item_id=item, option=option).select("element", "cost").rows())


def test_a_box_whose_only_card_is_discarded_pays_for_new_cards_and_goes_to_the_vendor(tmp_path):
    results = boxes(tmp_path, 1, 0, (100, UNDER_THE_FLOOR))
    local = terms(results, "BOX", "local_repair")
    assert (local["part_replacement"], local["assembly_repair"]) == pytest.approx((500 * 250, 0))
    assert by(results["orla_decisions"], "item_id")["BOX"]["winner"] == "vendor_repair"


@pytest.mark.parametrize(
    ("lines", "cards", "repaired"),
    [
        ((2, 0), [(400 / 3, UNDER_THE_FLOOR), (400, WORTH_REPAIR)], 0.8 * 0.25),
        ((1, 3), [(200, UNDER_THE_FLOOR)], 0),  # Its only repairable assembly.
        ((5, 0), [(1000, UNDER_THE_FLOOR)], 0.8 * 8 / 9),  # 5 a year, beside four others that fail 10 times each.
        ((5, 0), [(100, UNDER_THE_FLOOR)], 0),  # It is all the box's failures, which leaves the others none.
        ((1, 1), [(200, UNDER_THE_FLOOR), (200, WORTH_REPAIR)], 0.8 * 0.5),  # Already counted as consumable.
        ((3, 1), [(1000, WORTH_REPAIR)], 0.8 * 3 / 4),
    ],
)
def test_a_parent_buys_new_whatever_share_of_its_cards_is_discarded(tmp_path, lines, cards, repaired):
    local = terms(boxes(tmp_path, *lines, *cards), "BOX", "local_repair")
    assert local["part_replacement"] == pytest.approx(500 * 250 * (1 - repaired))


OWN_LOGISTICS = (
    "item_id,repair_level,mtbf_hours,repair_hours,repair_material_cost,new_assemblies,base_repair_days,depot_cycle_days,depot_repair_price\n"
    "PUMP,base,2000,4,100,3,10,73,900\nVALVE,base,10000,2,,,,,\n"
)
TESTERS = {
    "support_equipment": "equipment_id,unit_price\nBENCH,30000\n",
    "support_equipment_use": "item_id,equipment_id\nPUMP,BENCH\nVALVE,BENCH\n",
}
NO_LOSSES = "[maintenance]\nwearout_fraction = 0\nbeyond_base_fraction = 0\n"


def test_a_fleet_item_takes_its_turnarounds_vendors_price_and_whole_material(tmp_path):
    results = study(small(tmp_path, items=OWN_LOGISTICS, orla_items="item_id\nPUMP\nVALVE\n"), "orla")
    vendor, local = terms(results, "PUMP", "vendor_repair"), terms(results, "PUMP", "local_repair")
    at_the_vendor, in_the_shop = 36 * 73 / 365, 36 * 10 / 365
    assert vendor["repair"] == 360 * 900
    assert vendor["stock"] == pytest.approx(8000 * (at_the_vendor + math.sqrt(3 * at_the_vendor)))
    assert local["stock"] == pytest.approx(8000 * (in_the_shop + math.sqrt(3 * in_the_shop)))
    assert (local["part_replacement"], local["assembly_repair"]) == (360 * 100, 0)
    valve = used(results["orla_inputs"].filter(item_id="VALVE"))
    assert (valve["shop_days"], valve["vendor_turnaround_days"]) == ((7, "fleet"), (21, "fleet"))


def test_labour_is_at_the_rates_of_the_shops_and_the_depot(tmp_path):
    rates = "level,site_id,hourly_rate\nbase,,50\nbase,SOUTH,110\ndepot,,80\n"
    results = study(small(tmp_path, labour_rates=rates, orla_items="item_id\nPUMP\n"), "orla")
    assert terms(results, "PUMP", "local_repair")["labour"] == pytest.approx(4 * (300 * 50 + 60 * 110))
    assert terms(results, "PUMP", "vendor_repair")["repair"] == pytest.approx(4 * 360 * 80)


@pytest.mark.parametrize(("posture", "shops"), [("local", 2), ("centralised", 1)])
def test_each_shop_needs_a_tester_which_is_shared_by_hours(tmp_path, posture, shops):
    sites = "site_id,repaired_at\nNORTH,\nSOUTH,NORTH\n"
    settings = f"{NO_LOSSES}posture = '{posture}'"
    small(tmp_path, TESTERS, settings, items=OWN_LOGISTICS, sites=sites, orla_items="item_id\nPUMP\n")
    figures = used(study(tmp_path, "orla")["orla_inputs"])
    assert figures["test_equipment_cost"] == (shops * 30_000, "fleet")
    assert figures["test_equipment_share"] == (36 * 4 / (36 * 4 + 14.4 * 2), "fleet")


def test_an_item_that_the_depot_repairs_is_charged_the_testers_that_its_bases_would_need(tmp_path):
    # North's 2.5 pumps a month take 2.5 * 20 * 3.12 * 1.02 = 159 of a tester's 140 hours, so it needs two.
    items = SMALL["items"].replace("base,2000,4", "depot,2000,20")
    breaks = "equipment_id,min_quantity,unit_price\nBENCH,3,25000\n"
    small(tmp_path, TESTERS, items=items, support_equipment_prices=breaks, orla_items="item_id\nPUMP\n")
    figures = used(study(tmp_path, "orla")["orla_inputs"])
    assert (figures["test_equipment_cost"], figures["test_equipment_share"]) == ((3 * 25_000, "fleet"), (1, "fleet"))


def test_what_is_stated_wins_over_the_fleets(tmp_path):
    stated = {"test_equipment_cost": 500, "vendor_quote": 700, "shop_days": 0, "vendor_turnaround_days": 5}
    row = f"item_id,{','.join(stated)}\nPUMP,{','.join(map(str, stated.values()))}\n"
    small(tmp_path, TESTERS, "orla.local_hourly_rate = 20", items=OWN_LOGISTICS, orla_items=row)
    figures = used(study(tmp_path, "orla")["orla_inputs"])
    for name, value in (stated | {"local_hourly_rate": 20}).items():
        assert figures[name] == (value, "stated")
    assert figures["test_equipment_share"] == (1, "default")


def test_multipliers_scale_a_rows_own_figures_as_they_do_the_fleets(tmp_path):
    rows = "item_id,mtbf_hours,operating_hours_per_year,unit_price,repair_hours\nPUMP,,,,\nTWIN,2000,72000,8000,4\n"
    small(tmp_path, orla_items=rows, settings="[multipliers]\noperating_hours = 1.2\nfailure_rates = 2\nprices = 1.5")
    results = study(tmp_path, "orla")
    assert results["orla_decisions"].select("removals_per_year", "unit_price").row(1) == pytest.approx(
        (36 * 2.4, 12_000)
    )
    assert terms(results, "TWIN", "local_repair") == pytest.approx(terms(results, "PUMP", "local_repair"))


@pytest.mark.parametrize(("days", "warnings"), [("", ["shop_days"]), ("0", [])])
def test_a_repair_that_wins_with_no_turnaround_says_so(tmp_path, days, warnings):
    row = f"item_id,mtbf_hours,operating_hours_per_year,unit_price,repair_hours,shop_days\nBOX,100,5000,9000,2,{days}\n"
    assert list(warned(write_files(tmp_path, {"orla_items": row}), "orla")) == warnings


def test_a_card_that_the_study_discards_and_the_fleet_repairs_is_named(tmp_path):
    structure = "parent_id,item_id,quantity\nRIG,PUMP,1\nPUMP,VALVE,1\n"
    small(tmp_path, items=OWN_LOGISTICS, structure=structure, orla_items="item_id\nPUMP\nVALVE\n")
    assert "parent's material is the fleet's" in warned(tmp_path, "orla")["item_id"]
