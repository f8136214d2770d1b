import math

import pytest

from tests.projects import write_files
from tests.transforms.studies.running import by, example, study


def test_tables_2_and_3_of_the_substitution_study(tmp_path):
    parts = by(study(example(tmp_path, "unit-cost"), "substitution")["part_substitutions"], "part_id")
    assert (parts["MC14528CP"]["unit_cost"], parts["CD4001AD/3"]["unit_cost"]) == pytest.approx(
        (2.7122, 10.722), abs=1e-3
    )
    assert (parts["MC14528CP"]["reliability"], parts["CD4001AD/3"]["reliability_change"]) == pytest.approx(
        (0.998774, 0.002096), abs=1e-6
    )
    unquoted = parts["MC14528AL/883A"]
    assert (unquoted["verdict"], unquoted["unit_cost"], unquoted["in_most_reliable_build"]) == ("no_bid", None, False)


def test_the_four_cases_and_the_builds(tmp_path):
    # One FIT for a million hours is about 0.001 of reliability, worth 1 at a unit value of 1,000.
    rows = {
        "base": (10, 10),
        "worth it": (5, 12),
        "too dear": (4, 30),
        "bargain": (9, 9),
        "bad": (11, 11),
        "fair": (12, 6),
        "false saving": (40, 5),
    }
    lines = "".join(f"P,{name},{name == 'base'},{fits},{price}\n" for name, (fits, price) in rows.items())
    write_files(
        tmp_path,
        {"part_alternatives": "position_id,part_id,baseline,fits,unit_price\n" + lines},
        "[substitution]\nmaterial_factor = 1\nhours = 1e6\nunit_value = 1000",
    )
    results = study(tmp_path, "substitution")
    parts = by(results["part_substitutions"], "part_id")
    assert [(parts[name]["acceptance_case"], parts[name]["verdict"]) for name in list(rows)[1:]] == [
        (1, "accept"), (1, "reject"), (2, "accept"), (3, "reject"), (4, "accept"), (4, "reject"),
    ]  # fmt: skip
    assert dict(results["part_builds"].select("build", "unit_cost").rows()) == {
        "baseline": 10,
        "lowest_cost": 5,
        "most_reliable": 30,
        "cost_effective": 12,
    }


def test_multipliers_scale_the_parts_prices_and_rates(tmp_path):
    parts = "position_id,part_id,baseline,fits,unit_price,assembly_cost\nP,base,yes,10,4,1\n"
    settings = "[substitution]\nmaterial_factor = 1\nlabour_factor = 1\nhours = 1e6\n[multipliers]\nprices = 2\nfailure_rates = 3"
    found = study(write_files(tmp_path, {"part_alternatives": parts}, settings), "substitution")["part_substitutions"]
    assert found.select("unit_cost", "reliability").row(0) == pytest.approx((2 * 4 + 1, math.exp(-0.03)))
