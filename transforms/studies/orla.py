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
from transforms.studies import orla_notices
from transforms.studies.analysis import Analysis, Case, needed_setting
from transforms.studies.orla_inputs import HAS_OWN_RATE, USE, candidates, with_parents_use
from transforms.to_engine import arrays, section
from transforms.validation.draft import Draft


def check(draft: Draft, settings: Settings) -> Iterator[Issue]:
    items, item = with_parents_use(draft["orla_items"]), pl.col("item_id")
    deployed = draft.deployed
    in_fleet = item.is_in(draft.contents.join(deployed, on="system_id", how="semi")["item_id"].implode())
    message = "It is not installed in the fleet, so it needs mtbf_hours or failures_per_mission."
    draft.flag("orla_items", "mtbf_hours", "rate", ~HAS_OWN_RATE & ~in_fleet, message)
    message = "It is not installed in the fleet, so it needs a price."
    draft.flag("orla_items", "unit_price", "price", pl.col("unit_price").is_null() & ~in_fleet, message)
    discarded = draft["items"].filter(
        (pl.col("repair_level") == "discard") & (pl.col("repair_hours").fill_null(0) == 0)
    )
    no_repair_data = item.is_in(discarded["item_id"].implode()) & pl.col("repair_hours").is_null()
    message = "The fleet discards it and gives no repair time, so repair would look free. Give repair_hours here."
    draft.flag("orla_items", "repair_hours", "repair", no_repair_data, message)
    idle = items.select(pl.col("mtbf_hours").is_not_null() & pl.all_horizontal(pl.col(USE).is_null())).to_series()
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


def _with_lower_levels(items: pl.DataFrame, known: orla.Constants, study: Study) -> pl.DataFrame:
    """The second level is decided first. That sets what its parents' local repair must buy new, and send to a vendor."""
    stated = (~pl.col("assemblies_repaired_locally")).cast(pl.Float64)
    alone = arrays(orla.Candidates, items.with_columns(sent_on_share=stated.fill_null(1)))
    rate, winner = pl.col("removals_per_year"), pl.col("winner")
    repaired = rate.filter(winner != orla.DISCARD).sum()
    by_parent = (
        items.with_columns(winner=orla.decide(alone, known, study).winner)
        .group_by(item_id="parent_id")
        .agg(
            lines=pl.len(),
            repaired_per_year=repaired,
            discarded_per_year=rate.filter(winner == orla.DISCARD).sum(),
            to_vendor=(rate.filter(winner == orla.VENDOR).sum() / repaired).fill_nan(None),
        )
    )
    parts = items.select("item_id").join(by_parent, on="item_id", how="left", maintain_order="left")
    return items.with_columns(
        assembly_replacement_ratio=orla.share_left_repairable(
            alone, known, arrays(orla.SecondLevel, parts.fill_null(0))
        ),
        sent_on_share=pl.coalesce(stated, parts["to_vendor"], 1.0),
    )


def compute(case: Case) -> dict[str, pl.DataFrame]:
    known, study = section(orla.Constants, "orla", case.scenario), section(Study, "study", case.scenario)
    settled = candidates(case)
    items = _with_lower_levels(settled.rows, known, study)
    weighed, names = arrays(orla.Candidates, items), pl.Series(orla.OPTIONS)
    costs = [
        items.select("item_id", option=pl.lit(option), element=pl.lit(element), cost=cost)
        for option, terms in zip(orla.OPTIONS, orla.option_costs(weighed, known, study), strict=True)
        for element, cost in terms.items()
    ]
    decision = orla.decide(weighed, known, study)
    won = np.arange(len(names))[:, None] == decision.winner
    cost, others = (decision.totals * won).sum(axis=0), np.where(won, np.inf, decision.totals)
    flips: dict[str, Any] = {}
    for what, column in (("rate", "removals_per_year"), ("price", "unit_price")):
        for way in ("below", "above"):
            value, winner = orla.flip(weighed, known, study, column, upward=way == "above")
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
    case.unused.extend(orla_notices.unused(case, items))
    case.warn(*orla_notices.doubts(case, settled, decisions))
    return {
        "orla_costs": pl.concat(costs).sort("item_id", maintain_order=True),
        "orla_decisions": decisions,
        "orla_inputs": settled.sources.sort("item_id", maintain_order=True),
    }


ANALYSIS = Analysis(STUDY, check, compute)
