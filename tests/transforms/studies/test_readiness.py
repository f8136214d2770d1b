import math

import polars as pl
import pytest

from engine.cost.charges import life_cycle_cost
from tests.projects import small, solved, verdict, write_files
from tests.transforms.studies.running import by, example, study, used


def test_the_readiness_example_meets_every_target_and_names_the_shops_that_war_overloads(tmp_path):
    warnings = []
    results = study(example(tmp_path, "readiness"), "readiness", warnings)
    plans, given = results["readiness_plans"], by(results["readiness_given"], "scenario")
    assert plans["target_readiness"].to_list() == [0.5, 0.8, 0.9, 0.95, 0.99] * 2
    assert (
        plans.select(
            (pl.col("readiness") >= pl.col("target_readiness"))
            & pl.col("readiness").is_between("readiness_low", "readiness_high")
        )
        .to_series()
        .all()
    )
    assert given["baseline"]["mission_success"] == pytest.approx(given["baseline"]["readiness"] * math.exp(-24 / 400))
    assert [each.message.split(" is ")[0] for each in warnings] == [
        "In the scenario wartime, each division shop at echelon 2",
        "In the scenario wartime, each depot at echelon 3",
    ]
    depot = results["readiness_echelons"].filter(scenario="baseline", echelon=3).row(0, named=True)
    assert depot["arrivals_per_year"] == pytest.approx(240 * 0.25 / 400 * 8760 * 0.6 * 0.3)
    assert depot["transport_hours"] == pytest.approx((300 + 2 * math.hypot(300, 40)) / 3 / 30)


def test_readiness_can_take_its_equipment_from_the_fleet(tmp_path):
    folder = small(
        tmp_path,
        echelons="echelon,reporting_ratio,repair_hours,channel_cost\n1,7,5,1000\n",
        settings='readiness.system_id = "RIG"',
    )
    row = study(folder, "readiness")["readiness_echelons"].row(0, named=True)
    assert (row["shops"], row["arrivals_per_year"]) == pytest.approx((2, 6000 * 12 * (1 / 2000 + 2 / 10_000) / 2))


ALONE = "[readiness]\nmtbf_hours = 400\nunit_price = 9000\ntargets = [0.9]\n"


def one_echelon(**cells):
    row = {"echelon": 1, "reporting_ratio": 7, "repair_hours": 8, "channel_cost": 60_000} | cells
    return {"echelons": f"{','.join(row)}\n{','.join(map(str, row.values()))}\n"}


def test_a_cost_per_km_is_charged_on_the_distance_that_the_transport_hours_cover(tmp_path):
    write_files(tmp_path, one_echelon(transport_hours=3, cost_per_km=2), ALONE + "[multipliers]\ntransport_times = 2")
    row = study(tmp_path, "readiness")["readiness_echelons"].row(0, named=True)
    assert (row["transport_hours"], row["transport_cost_per_year"]) == pytest.approx(
        (6, 7 * 8760 / 400 * 2 * 3 * 48 * 2)
    )
    assert "at 48 km/h" in verdict(tmp_path).issues["message"].item()
    assert verdict(write_files(tmp_path, one_echelon(transport_hours=3, cost_per_km=2, speed_kmh=48))).issues.is_empty()


def test_a_wait_for_parts_keeps_equipments_down_but_holds_no_channel(tmp_path):
    write_files(tmp_path, one_echelon(channels=7, parts_wait_hours=46), ALONE + "parts_wait_factor = 2")
    results = study(tmp_path, "readiness")
    assert results["readiness_given"]["readiness"].item() == pytest.approx(400 / (400 + 8 + 92))
    assert results["readiness_echelons"]["offered_load"].item() == pytest.approx(7 * 8 / 400)


def test_the_fleets_wait_for_spares_and_its_critical_failures_stand_in(tmp_path):
    # With no stock, a scrapped unit is waited for through its whole lead time and the 14 days' shipping.
    items = "item_id,repair_level,mtbf_hours,lead_time_days,critical_fraction\nPUMP,discard,2000,6,0.5\nVALVE,discard,8000,16,\n"
    settings = "readiness.system_id = 'RIG'\nspares.policy = 'current'\nmaintenance.depot_damage_factor = 1"
    small(tmp_path, one_echelon(), settings, items=items, stock="item_id,site_id,quantity\nPUMP,NORTH,0\n")
    figures = used(study(tmp_path, "readiness")["readiness_inputs"])
    assert figures["mtbf_hours"] == (1 / (0.5 / 2000 + 2 / 8000), "fleet")
    assert figures["parts_wait_hours"] == (24 * (20 + 30) / 2, "fleet")
    small(tmp_path, one_echelon(parts_wait_hours=0), items=items)
    assert study(tmp_path, "readiness")["readiness_echelons"]["parts_wait_hours"].item() == 0


def test_a_plan_adds_its_float_and_transport_to_the_fleets_cost_but_not_its_channels(tmp_path):
    echelons = one_echelon(channels=1, float_units=2, depth_km=10, cost_per_km=3)
    given = study(small(tmp_path, echelons, "readiness.system_id = 'RIG'"), "readiness")["readiness_given"].row(
        0, named=True
    )
    fleet = solved(tmp_path)
    added = 2 * 2 * (8000 + 2 * 150) + given["readiness"] * 10 * 72_000 * (1 / 2000 + 2 / 10_000) * 2 * 10 * 3
    assert (given["added_cost"], given["total_cost"]) == pytest.approx((added, added + 2 * 60_000))
    assert given["life_cycle_cost"] == pytest.approx(
        life_cycle_cost(fleet.outcome.ledger, fleet.inputs.parameters.study) + added
    )
    assert study(small(tmp_path, echelons, ALONE), "readiness")["readiness_given"]["life_cycle_cost"].item() is None
