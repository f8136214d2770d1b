"""What repair-or-discard could not use, and what it had to do without."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from data_contracts.issues import Issue
from data_contracts.studies.study import DEFAULT, FLEET
from transforms.results.repair import repair_levels
from transforms.results.solved import Solved
from transforms.studies import notices
from transforms.studies.analysis import Case
from transforms.studies.orla_inputs import HAS_OWN_RATE, USE
from transforms.studies.sources import Settled

_TABLE, _ITEM, _WINNER = "orla_items", pl.col("item_id"), pl.col("winner")
_SENDS_ON = pl.col("assembly_replacement_ratio") * pl.col("repair_material_cost") * pl.col("sent_on_share") > 0


def unused(case: Case, used: pl.DataFrame) -> Iterator[Issue]:
    """`used` has the rows of `orla_items` with their figures settled."""
    stated, scenario = case.tables[_TABLE], case.scenario

    def where(condition: pl.Expr) -> pl.Expr:
        return pl.lit(used.select(condition).to_series())

    def nor_its_parts(needs: pl.Expr) -> pl.Expr:
        return ~needs & ~_ITEM.is_in(pl.col("parent_id").filter(needs).implode())

    cells = partial(notices.unused_cells, _TABLE, stated)
    yield from cells(nor_its_parts(HAS_OWN_RATE), "with no rate of its own it takes the fleet's removals", "quantity")
    yield from cells(nor_its_parts(pl.col("mtbf_hours").is_not_null()), "the row has no mtbf_hours", *USE)
    quoted, material = pl.col("vendor_quote").is_not_null(), pl.col("repair_material_cost")
    yield from cells(where(quoted), "the vendor's price is quoted", "vendor_overhead")
    untested = where((pl.col("test_equipment_cost") == 0) & (pl.col("test_equipment_share") < 1))
    yield from cells(untested, "it has no test equipment", "test_equipment_share")
    yield from cells(where(pl.col("training_weeks") == 0), "it has no training_weeks", "trainees")
    yield from cells(where(material == 0), "a repair uses no material", "part_lead_time_days")
    no_material = where(material + pl.col("repair_material_kg") == 0)
    yield from cells(no_material, "a repair uses no material", "assembly_replacement_ratio")
    none_repaired = where(pl.col("assembly_replacement_ratio") == 0)
    yield from cells(none_repaired, "none of its material is repairable", "assemblies_repaired_locally")
    unsent = where(~_SENDS_ON & (pl.col("assembly_turnaround_days") > 0))
    yield from cells(unsent, "none of its assemblies go to a vendor", "assembly_turnaround_days")

    exact = scenario["orla.stock_method"] == "poisson"
    built_up = used.filter(~quoted)
    reasons = {
        "missions_per_year": (
            stated["hours_per_mission"].count() + stated["failures_per_mission"].count() > 0,
            "no item's use is per mission",
        ),
        "unit_protection part_protection": (exact, 'orla.stock_method is not "poisson"'),
        "unit_safety_factor part_safety_factor": (not exact, 'orla.stock_method is "poisson"'),
        "entry_first_year entry_later_year": (
            scenario["orla.include_inventory_entry"],
            "orla.include_inventory_entry is false",
        ),
        "discounting": (
            scenario["study.discount_rate"] > 0 or not scenario["orla.discounting"],
            "study.discount_rate is 0",
        ),
        "vendor_hourly_rate vendor_other_direct vendor_administration vendor_profit": (
            built_up.height > 0,
            "every vendor's price is quoted",
        ),
        "vendor_overhead": (built_up["vendor_overhead"].has_nulls(), "every item has its own, or a quote"),
        "min_trainees technician_hours_per_year": (stated["trainees"].has_nulls(), "every item states its trainees"),
    }
    yield from notices.unused_settings(scenario, "orla", reasons)


def doubts(case: Case, settled: Settled, decisions: pl.DataFrame) -> Iterator[Issue]:
    """A figure that is missing makes an option look cheap, which can matter only if that option wins."""
    local, vendor = _WINNER == "local_repair", _WINNER == "vendor_repair"
    for name, flattered in {
        "lead_time_days": (_WINNER == "discard") & pl.col("screen").is_null(),
        "vendor_turnaround_days": vendor,
        "shop_days": local,
        "assembly_turnaround_days": local & _SENDS_ON,
    }.items():
        rows = decisions.filter(flattered & pl.lit(settled.source_of(name) == DEFAULT))
        message = "It is empty, so the option that wins is charged no stock for this time. Give the days, or 0."
        yield from notices.of_rows(_TABLE, rows, name, message)
    untimed = (pl.col("repair_hours") == 0) & pl.lit(case.tables[_TABLE]["repair_hours"].is_null())
    rows = decisions.filter(untimed & (local | (vendor & pl.col("vendor_quote").is_null())))
    message = "No repair time is known, so the repair that wins is charged no labour. Give the hours."
    yield from notices.of_rows(_TABLE, rows, "repair_hours", message)
    if case.scenario["study.discount_rate"] and case.scenario.source("orla.discounting") == "default":
        message = "Repair-or-discard ignores study.discount_rate, as its report does. Set this to true, or to false."
        yield notices.of_setting("orla.discounting", message)
    if case.fleet:
        yield from _unlike_the_fleet(case, case.fleet, settled, decisions)


def _unlike_the_fleet(case: Case, fleet: Solved, settled: Settled, decisions: pl.DataFrame) -> Iterator[Issue]:
    installed = fleet.tables["items"].filter(fleet.inputs.fleet.in_use)
    alone = case.tables[_TABLE].filter(HAS_OWN_RATE, pl.col("quantity").is_null(), pl.col("parent_id").is_null())
    message = "It has a rate of its own, so it is counted as one unit and not as the fleet's. Give the number in use."
    yield from notices.of_rows(_TABLE, alone.join(installed, on="item_id", how="semi"), "quantity", message)

    net = decisions.filter(settled.source_of("repair_material_cost") == FLEET)["item_id"].implode()
    inside = fleet.tables["structure"].filter(pl.col("parent_id").is_in(net))["item_id"].implode()
    levels = repair_levels(fleet).select(_ITEM.cast(pl.String), scrapped=pl.col("repair_level") == "discard")
    rows = decisions.join(levels, on="item_id", how="left").filter(
        pl.col("parent_id").is_in(net) | _ITEM.is_in(inside), pl.col("scrapped").ne_missing(_WINNER == "discard")
    )
    message = (
        "Its parent's material is the fleet's, which does not treat this item as the study decides. "
        "Change its repair_level in items, or give the parent a repair_material_cost here."
    )
    yield from notices.of_rows(_TABLE, rows, "item_id", message)
