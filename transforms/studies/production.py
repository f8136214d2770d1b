"""Reliability against unit production cost."""

import math
from collections.abc import Iterator

import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import WARNING, Issue
from data_contracts.settings.values import SETTINGS_FILE, Settings
from data_contracts.studies.production import MOST_OPTIONS, STUDY
from engine.studies import production
from transforms.redesign import cost_with_design
from transforms.studies.analysis import Analysis, Case, needed_setting
from transforms.validation.draft import Draft, suggest

_DIMENSIONS = ("design_options", "screening_options", "process_options", "growth_options")
_COST, _MTBF, _ITEM = pl.col("unit_cost"), pl.col("mtbf_hours"), pl.col("item_id")


def check(draft: Draft, settings: Settings) -> Iterator[Issue]:
    standard, plans = pl.col("standard").fill_null(False), draft["inspection_plans"]
    first = pl.int_range(pl.len()) == 0
    draft.flag(
        "inspection_plans", "standard", "one", (standard.sum() != 1) & first, "Exactly one plan must be the standard."
    )
    if plans.is_empty():
        draft.flag(
            "process_options",
            "inspection_id",
            "plans",
            pl.col("inspection_id").is_not_null(),
            "There is no inspection_plans table.",
        )
    if "items" in draft.known_ids:
        unknown = ~_ITEM.is_in(draft.known_ids["items"])
        hint = suggest(draft["design_options"].filter(unknown), "item_id", draft.known_ids["items"])
        message = pl.format("'{}' is not listed in items. Leave it empty for a unit outside the fleet.{}", _ITEM, hint)
        draft.flag("design_options", "item_id", "listed", unknown, message)
    if draft["growth_options"]["programme_cost"].sum():
        yield from needed_setting(
            settings, "production.quantity", "a growth programme's cost is spread over the units built"
        )
    if (count := math.prod(max(draft.rows[name].height, 1) for name in _DIMENSIONS)) > MOST_OPTIONS:
        yield Issue(
            f"The options make {count:,} combinations, and the limit is {MOST_OPTIONS:,}.", table_name="design_options"
        )


def _inspection_costs(case: Case) -> pl.DataFrame:
    own = pl.col("found_incoming") * pl.col("cost_per_find")
    missed = [
        pl.col(f"found_in_{place}") * case.scenario[f"production.{place}_defect_cost"]
        for place in ("board", "system", "field")
    ]
    change = (own - own.filter("standard").first()) / case.scenario["production.material_per_thousand_parts"]
    return case.tables["inspection_plans"].with_columns(
        inspection_cost=own, defect_cost=pl.sum_horizontal(own, *missed), burden_change=change
    )


def _combinations(case: Case, inspections: pl.DataFrame) -> pl.DataFrame:
    given = {each.name: case.scenario[f"production.{each.name}"] for each in STUDY.settings}
    rows, *others = (case.tables[name].select(INPUT_TABLES[name].names) for name in _DIMENSIONS)
    for other in others:
        rows = rows.join(other if other.height else other.clear(1), how="cross", maintain_order="left_right")
    rows = rows.join(
        inspections.select("inspection_id", "burden_change"), on="inspection_id", how="left", maintain_order="left"
    )
    touch = [pl.col(f"{kind}_hours") * given[f"{kind}_hourly_rate"] for kind in ("assembly", "test", "support")]
    rows = rows.with_columns(
        pl.col("material_burden") + pl.col("burden_change").fill_null(0),
        labour_cost=pl.sum_horizontal(*touch, pl.col("cycles") * pl.col("cycle_cost"), "setup_cost"),
    )
    column = {name: rows[name].to_numpy() for name, kind in rows.schema.items() if kind == pl.Float64}
    growth, screening = (
        pl.Series(factor).fill_nan(1).to_numpy()
        for factor in (
            production.growth_factor(
                column["growth_hours"], column["slope"], given["growth_start"], given["growth_start_hours"]
            ),
            production.screening_factor(column["effectiveness"], column["cycles"]),
        )
    )
    burdens = given["labour_burden"], given["administration"], given["fee"]
    return rows.with_columns(
        growth_factor=growth,
        screening_factor=screening,
        mtbf_hours=production.achieved_mtbf(column["predicted_mtbf_hours"], growth, screening, given["support_factor"]),
        unit_cost=production.unit_cost(
            column["material_cost"], column["material_burden"], column["labour_cost"], *burdens
        ),
    ).with_columns(_COST + pl.col("programme_cost").fill_null(0) / (given["quantity"] or 1))


def _choices(case: Case, options: pl.DataFrame) -> pl.DataFrame:
    """For one item's options."""
    options = options.with_columns(
        efficient=production.efficient(options["unit_cost"].to_numpy(), options["mtbf_hours"].to_numpy())
    )
    floor, limit = case.scenario["production.required_mtbf_hours"], case.scenario["production.price_limit"]
    meets = pl.col("efficient") & (pl.lit(False) if floor is None else floor <= _MTBF)
    within = pl.col("efficient") & (pl.lit(False) if limit is None else limit >= _COST)
    options = options.with_columns(
        cheapest_to_meet_mtbf=meets & (_COST.filter(meets).min() == _COST),
        best_within_price=within & (_MTBF.filter(within).max() == _MTBF),
    )
    item = options["item_id"][0]
    for name, stated, column in (
        ("required_mtbf_hours", floor, "cheapest_to_meet_mtbf"),
        ("price_limit", limit, "best_within_price"),
    ):
        if stated is not None and not options[column].any():
            message = f"In the scenario {case.scenario.name}, no option{f' for {item}' if item else ''} satisfies this."
            case.warn(Issue(message, SETTINGS_FILE, None, f"production.{name}", severity=WARNING))
    costs = [
        cost_with_design(case.fleet, item, mtbf, price) if efficient and case.fleet and item else None
        for efficient, mtbf, price in options.select("efficient", _MTBF, _COST).rows()
    ]
    whole = pl.col("life_cycle_cost")
    options = options.with_columns(life_cycle_cost=pl.Series(costs, dtype=pl.Float64))
    return options.with_columns(least_life_cycle_cost=(whole == whole.min()).fill_null(False))


def compute(case: Case) -> dict[str, pl.DataFrame]:
    inspections = _inspection_costs(case)
    groups = _combinations(case, inspections).sort(_ITEM, _COST, maintain_order=True).partition_by("item_id")
    return {"production_options": pl.concat(_choices(case, each) for each in groups), "inspection_costs": inspections}


ANALYSIS = Analysis(STUDY, check, compute)
