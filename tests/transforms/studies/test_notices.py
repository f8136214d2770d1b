"""An input that is said to have no effect has none, and a sound project hears of none."""

import pytest
from polars.testing import assert_frame_equal

from tests.projects import small, write_files
from tests.transforms.studies.running import example, study, warned

BOX = {"item_id": "BOX", "mtbf_hours": 100, "operating_hours_per_year": 5000, "unit_price": 9000, "repair_hours": 2}
SHOP = {"echelon": 1, "reporting_ratio": 5, "repair_hours": 8, "channel_cost": 1000}
PART = {"item_id": "BOX", "part_id": "R1", "part_type": "resistor"}
PLAIN = {
    "orla": ({"orla_items": [BOX]}, ""),
    "readiness": ({"echelons": [SHOP]}, "readiness.mtbf_hours = 400\nreadiness.unit_price = 9000\n"),
    "prediction": ({"parts_list": [PART]}, ""),
    "production": (
        {
            "design_options": [{"design_id": "A", "predicted_mtbf_hours": 100, "material_cost": 10}],
            "process_options": [{"process_id": "P"}],
        },
        "",
    ),
    "substitution": (
        {"part_alternatives": [{"position_id": "P", "part_id": "A", "baseline": "yes", "fits": 1, "unit_price": 1}]},
        "",
    ),
    "module_size": (
        {
            "packaging_levels": [
                {"level": "equipment", "parts": 100, "unit_price": 900},
                {"level": "stage", "parts": 10, "unit_price": 90},
                {"level": "part", "parts": 1},
            ],
            "maintenance_plan": [{"echelon": "field", "replaces_parts": 10}],
        },
        "module_size.failures_per_million_hours = 240\n",
    ),
}
ECHOES = {"float_units", "parts_wait_hours", "distance_km", "method"}
"""Results that only repeat or describe an input."""


def project(folder, name, table=None, cells=None, settings=""):
    """The study's plainest project, with these cells in the last row of one table."""
    tables, needed = PLAIN[name]
    if table:
        *others, last = tables.get(table, [{}])
        tables = tables | {table: [*others, last | cells]}
    files = {}
    for each, rows in tables.items():
        columns = list(dict.fromkeys(column for row in rows for column in row))
        files[each] = "\n".join([",".join(columns), *(",".join(str(row.get(c, "")) for c in columns) for row in rows)])
    return write_files(folder, files, needed + settings)


def assert_ignored_aloud(name, without, given, inputs):
    warnings = []
    before, after = study(without, name), study(given, name, warnings)
    assert {each.column_name for each in warnings if "has no effect" in each.message} == set(inputs)
    for table in before.keys() - {f"{name}_inputs"}:
        assert_frame_equal(before[table].drop(ECHOES, strict=False), after[table].drop(ECHOES, strict=False))


@pytest.mark.parametrize(
    ("name", "table", "setting_the_scene", "ignored"),
    [
        (
            "orla",
            "orla_items",
            {"vendor_quote": 500},
            {
                "vendor_overhead": 2,
                "test_equipment_share": 0.5,
                "trainees": 9,
                "part_lead_time_days": 30,
                "assembly_replacement_ratio": 0.5,
                "assembly_turnaround_days": 30,
            },
        ),
        ("orla", "orla_items", {"repair_material_cost": 50}, {"assemblies_repaired_locally": "yes"}),
        ("readiness", "echelons", {}, {"float_units": 3, "cost_per_km": 2, "speed_kmh": 10}),
        ("readiness", "echelons", {"area_sq_km": 100}, {"spacing_km": 5}),
        ("readiness", "echelons", {"transport_hours": 0}, {"spacing_km": 5}),
        (
            "readiness",
            "echelons",
            {"transport_hours": 2, "pass_up_fraction": 1},
            {"speed_kmh": 5, "parts_wait_hours": 9},
        ),
        ("prediction", "parts_list", {"failure_rate_fpmh": 1}, {"temperature_c": 30, "stress_ratio": 0.3}),
        ("prediction", "parts_list", {}, {"terminations": 4, "derating_start_c": 25, "derating_end_c": 125}),
        ("prediction", "parts_list", {"part_type": "inductor"}, {"stress_ratio": 0.9}),
        (
            "prediction",
            "maintenance_tasks",
            {"task_id": "T", "item_id": "BOX", "echelon": "shop", "interval_hours": 10},
            {"failure_share": 0.5},
        ),
        ("production", "growth_options", {"growth_id": "G", "growth_hours": 50}, {"slope": 0.3}),
        ("module_size", "packaging_levels", {}, {"unit_price": 5, "types": 7, "alternative": "yes"}),
        ("module_size", "maintenance_plan", {}, {"repair_cycle_days": 300}),
    ],
)
def test_cells_that_cannot_count_are_named(tmp_path, name, table, setting_the_scene, ignored):
    without = project(tmp_path / "without", name, table, setting_the_scene)
    assert_ignored_aloud(name, without, project(tmp_path / "with", name, table, setting_the_scene | ignored), ignored)


@pytest.mark.parametrize(
    ("name", "ignored"),
    [
        ("orla", "missions_per_year unit_protection part_protection"),
        ("readiness", "replacement_days pass_up_factor admin_time_factor parts_wait_factor"),
        ("prediction", "mission_fraction"),
        ("production", "quantity growth_start growth_start_hours labour_burden test_hourly_rate field_defect_cost"),
        ("substitution", "labour_factor"),
        ("module_size", "parts_per_repair new_part_fraction spares_confidence depot_cost_per_hour factory_use_factor"),
    ],
)
def test_settings_that_cannot_count_are_named(tmp_path, name, ignored):
    names = [f"{name}.{each}" for each in ignored.split()]
    given = project(tmp_path / "with", name, settings="".join(f"{each} = 0.6\n" for each in names))
    assert_ignored_aloud(name, project(tmp_path / "without", name), given, names)


def test_the_use_of_a_fleet_item_with_no_rate_of_its_own_is_named(tmp_path):
    without = small(tmp_path / "without", orla_items="item_id\nPUMP\n")
    given = small(tmp_path / "with", orla_items="item_id,quantity,operating_hours_per_year\nPUMP,3,100\n")
    assert_ignored_aloud("orla", without, given, ["quantity", "operating_hours_per_year"])


def test_a_setting_is_named_only_if_no_scenario_that_shares_it_uses_it(tmp_path):
    settings = "orla.unit_protection = 0.9\nscenarios.exact.orla.stock_method = 'poisson'\nscenarios.other.orla.part_protection = 0.9"
    warnings = warned(
        project(tmp_path, "orla", "orla_items", {"shop_days": 5, "vendor_turnaround_days": 5}, settings), "orla"
    )
    assert list(warnings) == ["orla.part_protection"]
    assert warnings["orla.part_protection"].startswith("In the scenario other, this has no effect")


def test_the_settings_of_a_study_with_no_table_are_named(tmp_path):
    warnings = warned(small(tmp_path, settings="readiness.system_id = 'RIG'"), "readiness")
    assert "a table echelons" in warnings["readiness.system_id"]


def test_many_rows_make_one_warning_at_the_first(tmp_path):
    rows = "".join(f"BOX,R{at},resistor,{'' if at == 9 else 4}\n" for at in range(9, 5, -1))
    warnings = []
    study(
        write_files(tmp_path, {"parts_list": "item_id,part_id,part_type,terminations\n" + rows}), "prediction", warnings
    )
    [found] = [each for each in warnings if each.column_name == "terminations"]
    assert (found.row_number, found.message.endswith("Likewise in 2 more rows.")) == (3, True)


@pytest.mark.parametrize(
    ("folder", "name"),
    [
        ("repair-or-discard", "orla"),
        ("module-size", "module_size"),
        ("unit-cost", "production"),
        ("unit-cost", "substitution"),
        ("part-prediction", "prediction"),
        ("readiness", "readiness"),
    ],
)
def test_every_input_of_the_examples_counts(tmp_path, folder, name):
    assert [words for words in warned(example(tmp_path, folder), name).values() if "no effect" in words] == []
