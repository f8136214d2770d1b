"""Discard, vendor repair or local repair."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from data_contracts.issues import Issue
from data_contracts.settings.values import Settings
from data_contracts.studies.orla import STUDY
from engine.parameters import Study
from engine.studies import orla
from transforms.results.repair import repair_levels
from transforms.studies.analysis import Analysis, Case, needed_setting
from transforms.to_engine import arrays, section
from transforms.validation.draft import Draft

_FROM_THE_FLEET = {
    name: name for name in ("weight_kg", "repair_hours", "tech_data_pages", "training_weeks", "lead_time_days")
} | {
    "repairable_assemblies": "new_assemblies",
    "repair_material_cost": "material",
    "unit_price": "price",
}
_USE = ("hours_per_mission", "operating_hours_per_year")
_HAS_OWN_RATE = pl.col("mtbf_hours").is_not_null() | pl.col("failures_per_mission").is_not_null()


def _with_parents_use(items: pl.DataFrame) -> pl.DataFrame:
    items = items.with_columns(pl.col("quantity").fill_null(1))
    parents = items.unique("item_id").select("quantity", *_USE, parent_id="item_id")
    joined = items.join(parents, on="parent_id", how="left", suffix="_of_parent", maintain_order="left")
    inherited = (pl.coalesce(name, f"{name}_of_parent") for name in _USE)
    return joined.with_columns(*inherited, pl.col("quantity") * pl.col("quantity_of_parent").fill_null(1))


def check(draft: Draft, settings: Settings) -> Iterator[Issue]:
    items, item = _with_parents_use(draft["orla_items"]), pl.col("item_id")
    deployed = draft["deployments"].filter(pl.col("quantity") > 0)
    in_fleet = item.is_in(draft.contents.join(deployed, on="system_id", how="semi")["item_id"].implode())
    message = "It is not installed in the fleet, so it needs mtbf_hours or failures_per_mission."
    draft.flag("orla_items", "mtbf_hours", "rate", ~_HAS_OWN_RATE & ~in_fleet, message)
    message = "It is not installed in the fleet, so it needs a price."
    draft.flag("orla_items", "unit_price", "price", pl.col("unit_price").is_null() & ~in_fleet, message)
    discarded = draft["items"].filter(
        (pl.col("repair_level") == "discard") & (pl.col("repair_hours").fill_null(0) == 0)
    )
    no_repair_data = item.is_in(discarded["item_id"].implode()) & pl.col("repair_hours").is_null()
    message = "The fleet discards it and gives no repair time, so repair would look free. Give repair_hours here."
    draft.flag("orla_items", "repair_hours", "repair", no_repair_data, message)
    idle = items.select(pl.col("mtbf_hours").is_not_null() & pl.all_horizontal(pl.col(_USE).is_null())).to_series()
    message = "With an MTBF, it needs hours_per_mission or operating_hours_per_year."
    draft.flag("orla_items", "hours_per_mission", "use", pl.lit(idle), message)
    third = pl.col("parent_id").is_in(items.drop_nulls("parent_id")["item_id"].implode())
    draft.flag(
        "orla_items",
        "parent_id",
        "levels",
        third,
        "Its parent has a parent, and there are only two levels of comparison.",
    )
    if items["hours_per_mission"].count() or items["failures_per_mission"].count():
        yield from needed_setting(settings, "orla.missions_per_year", "orla_items gives use per mission")


def _candidates(case: Case) -> pl.DataFrame:
    items, missions = _with_parents_use(case.tables["orla_items"]), case.scenario["orla.missions_per_year"] or 0
    hours = pl.col("hours_per_mission").fill_null(0) * missions + pl.col("operating_hours_per_year").fill_null(0)
    own = (
        (hours / pl.col("mtbf_hours")).fill_null(0) + pl.col("failures_per_mission").fill_null(0) * missions
    ) * pl.col("quantity")
    items = items.with_columns(removals_per_year=pl.when(_HAS_OWN_RATE).then(own))
    if case.fleet:
        used = repair_levels(case.fleet).select(
            "removals_per_year", material="repair_material_cost", price="unit_price"
        )
        theirs = (
            case.fleet.tables["items"]
            .hstack(used)
            .select(
                "item_id",
                "name",
                "removals_per_year",
                **{ours: pl.col(name).cast(pl.Float64) for ours, name in _FROM_THE_FLEET.items()},
            )
        )
        joined = items.join(theirs, on="item_id", how="left", suffix="_in_fleet", maintain_order="left")
        items = joined.with_columns(pl.coalesce(name, f"{name}_in_fleet") for name in theirs.columns[1:])
    return items.with_columns(
        pl.col(list(_FROM_THE_FLEET)).fill_null(0), pl.col("removals_per_year") * pl.col("rate_correction")
    )


def _with_lower_levels(items: pl.DataFrame, known: orla.Constants, study: Study) -> pl.DataFrame:
    """The second level is decided first. What it sends to a vendor is what its parents' local repair must send on."""
    stated = (~pl.col("assemblies_repaired_locally")).cast(pl.Float64)
    winner = orla.decide(
        arrays(orla.Candidates, items.with_columns(sent_on_share=stated.fill_null(1))), known, study
    ).winner
    repaired = items.with_columns(to_vendor=winner == orla.VENDOR).filter(winner != orla.DISCARD)
    rate = pl.col("removals_per_year")
    shares = repaired.group_by("parent_id").agg(found=((rate * pl.col("to_vendor")).sum() / rate.sum()).fill_nan(None))
    joined = items.join(shares, left_on="item_id", right_on="parent_id", how="left", maintain_order="left")
    return joined.with_columns(sent_on_share=pl.coalesce(stated, "found", 1.0))


def compute(case: Case) -> dict[str, pl.DataFrame]:
    known, study = section(orla.Constants, "orla", case.scenario), section(Study, "study", case.scenario)
    items = _with_lower_levels(_candidates(case), known, study)
    candidates, names = arrays(orla.Candidates, items), pl.Series(orla.OPTIONS)
    costs = [
        items.select("item_id", option=pl.lit(option), element=pl.lit(element), cost=cost)
        for option, terms in zip(orla.OPTIONS, orla.option_costs(candidates, known, study), strict=True)
        for element, cost in terms.items()
    ]
    decision = orla.decide(candidates, known, study)
    won = np.arange(len(names))[:, None] == decision.winner
    cost, others = (decision.totals * won).sum(axis=0), np.where(won, np.inf, decision.totals)
    flips: dict[str, Any] = {}
    for what, column in (("rate", "removals_per_year"), ("price", "unit_price")):
        for way in ("below", "above"):
            value, winner = orla.flip(candidates, known, study, column, upward=way == "above")
            flips |= {
                f"flip_{what}_{way}": value,
                f"option_{what}_{way}": names.gather(winner).set(pl.Series(np.isnan(value)), None),
            }
    screen = (
        pl.when(pl.Series(decision.too_cheap))
        .then(pl.lit("price_floor"))
        .when(pl.Series(decision.repair_too_dear))
        .then(pl.lit("repair_cost_limit"))
    )
    decisions = items.with_columns(
        comparison=pl.when(pl.col("parent_id").is_null()).then(pl.lit("first")).otherwise(pl.lit("second")),
        winner=names.gather(decision.winner),
        screen=screen,
        cost=cost,
        runner_up=names.gather(others.argmin(axis=0)),
        margin=others.min(axis=0) - cost,
        **flips,
    )
    return {"orla_costs": pl.concat(costs).sort("item_id", maintain_order=True), "orla_decisions": decisions}


ANALYSIS = Analysis(STUDY, check, compute)
