import math

import polars as pl
import pytest

from tests.projects import small
from tests.transforms.studies.running import by, example, study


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
