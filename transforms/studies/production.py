"""Reliability against unit production cost."""

import math
from collections.abc import Iterator

import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import Issue
from data_contracts.settings.values import Settings
from data_contracts.studies.production import MOST_OPTIONS, STUDY
from engine.studies import production
from transforms.redesign import cost_with_design
from transforms.studies import notices
from transforms.studies.analysis import Analysis, Case, needed_setting
from transforms.validation.draft import Draft, suggest

_DIMENSIONS = ("design_options", "screening_options", "process_options", "growth_options")
_TRADES = ("assembly", "test", "support")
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
    missed = pl.sum_horizontal(
        pl.col(f"found_in_{place}") * case.scenario[f"production.{place}_defect_cost"]
        for place in ("board", "system", "field")
    )

    def over_the_standard(cost: pl.Expr) -> pl.Expr:
        return (cost - cost.filter("standard").first()) / case.scenario["production.material_per_thousand_parts"]

    return case.tables["inspection_plans"].with_columns(
        inspection_cost=own,
        defect_cost=own + missed,
        burden_change=over_the_standard(own),
        missed_change=over_the_standard(missed),
    )


def _combinations(case: Case, inspections: pl.DataFrame) -> pl.DataFrame:
    given = {each.name: case.scenario[f"production.{each.name}"] for each in STUDY.settings}
    rows, *others = (case.tables[name].select(INPUT_TABLES[name].names) for name in _DIMENSIONS)
    for other in others:
        rows = rows.join(other if other.height else other.clear(1), how="cross", maintain_order="left_right")
    changes = inspections.select("inspection_id", "burden_change", "missed_change")
    touch = [pl.col(f"{kind}_hours") * given[f"{kind}_hourly_rate"] for kind in _TRADES]
    rows = rows.join(changes, on="inspection_id", how="left", maintain_order="left").with_columns(
        pl.col("material_burden") + pl.col("burden_change").fill_null(0),
        pl.col("missed_change", "programme_cost").fill_null(0),
        # The multiplier is on the price of the whole unit, as it is in the fleet.
        pl.col("material_cost") * case.times("prices"),
        labour_cost=pl.sum_horizontal(*touch, pl.col("cycles") * pl.col("cycle_cost"), "setup_cost")
        * case.times("prices"),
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
    mtbf = production.achieved_mtbf(column["predicted_mtbf_hours"], growth, screening, given["support_factor"])
    recurring = production.unit_cost(
        column["material_cost"],
        column["material_burden"] + column["missed_change"],
        column["labour_cost"],
        *(given[name] for name in ("labour_burden", "administration", "fee")),
    )
    if (recurring < 0).any():
        message = "An inspection plan saves more than a whole unit costs, so that unit is taken as free. Check this."
        case.warn(notices.of_setting("production.material_per_thousand_parts", message))
    return rows.with_columns(
        growth_factor=growth,
        screening_factor=screening,
        mtbf_hours=mtbf / case.times("failure_rates"),
        missed_defect_cost=pl.col("material_cost") * pl.col("missed_change"),
        recurring_cost=recurring.clip(0),
    ).with_columns(unit_cost=pl.col("recurring_cost") + pl.col("programme_cost") / (given["quantity"] or 1))


def _life_cycle_costs(case: Case, options: pl.DataFrame) -> pl.Series:
    """For one item's options. The fleet buys each unit at its recurring cost, and the growth programme once."""
    item, figures = options["item_id"][0], options.select("recurring_cost", "programme_cost", _MTBF)
    costs: list[float | None] = [None] * options.height
    if case.fleet and item:
        for at in (options["efficient"] | pl.Series(production.undominated(*figures.to_numpy().T))).arg_true():
            price, programme, mtbf = figures.row(at)
            # The fleet applies the scenario's multipliers itself.
            cost = cost_with_design(case.fleet, item, mtbf * case.times("failure_rates"), price / case.times("prices"))
            costs[at] = None if cost is None else cost + programme
            if cost is None:
                message = (
                    f"In the scenario {case.scenario.name}, the fleet cannot meet its budget or targets with some "
                    f"options for {item}, so they have no life-cycle cost."
                )
                designs = case.tables["design_options"].filter(item_id=item, design_id=options["design_id"][at])
                case.warn(*notices.of_rows("design_options", designs, "design_id", message))
    return pl.Series(costs, dtype=pl.Float64)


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
            case.warn(notices.of_setting(f"production.{name}", message))
    whole = pl.col("life_cycle_cost")
    options = options.with_columns(life_cycle_cost=_life_cycle_costs(case, options))
    return options.with_columns(least_life_cycle_cost=(whole == whole.min()).fill_null(False))


def _unused(case: Case) -> Iterator[Issue]:
    growth, processes = case.tables["growth_options"], case.tables["process_options"]
    too_short = pl.col("growth_hours") <= case.scenario["production.growth_start_hours"]
    yield from notices.unused_cells("growth_options", growth, too_short, "the test ends before growth begins", "slope")
    reasons = {
        "quantity": (growth["programme_cost"].sum() > 0, "no growth option has a programme_cost"),
        "growth_start growth_start_hours": (growth.height > 0, "with no growth_options the design is taken as mature"),
        "material_per_thousand_parts board_defect_cost system_defect_cost field_defect_cost": (
            case.tables["inspection_plans"].height > 0,
            "there are no inspection_plans",
        ),
        "labour_burden": (
            any(processes[f"{kind}_hours"].sum() for kind in _TRADES)
            or any(case.tables["screening_options"][name].sum() for name in ("cycle_cost", "setup_cost")),
            "no option takes any labour",
        ),
        **{
            f"{kind}_hourly_rate": (processes[f"{kind}_hours"].sum() > 0, f"no process has {kind}_hours")
            for kind in _TRADES
        },
    }
    yield from notices.unused_settings(case.scenario, "production", reasons)


def _doubts(case: Case, options: pl.DataFrame) -> Iterator[Issue]:
    start, designs = case.scenario["production.growth_start"], case.tables["design_options"]
    if start < 1 and (options["growth_factor"] == start).all():
        message = (
            f"No option tests for long enough to grow, so every design achieves {start:.0%} of its prediction. "
            "For a mature design, leave this table out."
        )
        yield from notices.of_rows("growth_options", case.tables["growth_options"], "growth_hours", message)
    if case.fleet:
        items = case.fleet.tables["items"]
        unused = designs.join(items.filter(~case.fleet.inputs.fleet.in_use), on="item_id", how="semi")
        message = "No deployed system holds this item, so its options do not change the fleet's cost."
        yield from notices.of_rows("design_options", unused, "item_id", message)
        fixed = case.fleet.tables["structure"].join(
            items.drop_nulls("mtbf_hours"), left_on="parent_id", right_on="item_id", how="semi"
        )
        message = (
            "It is inside an item with an MTBF of its own, which its options do not change. "
            "The life-cycle costs therefore leave out what a better one saves in that item's removals."
        )
        yield from notices.of_rows("design_options", designs.join(fixed, on="item_id", how="semi"), "item_id", message)


def compute(case: Case) -> dict[str, pl.DataFrame]:
    inspections = _inspection_costs(case)
    options = _combinations(case, inspections)
    case.unused.extend(_unused(case))
    case.warn(*_doubts(case, options))
    groups = options.sort(_ITEM, _COST, maintain_order=True).partition_by("item_id")
    return {"production_options": pl.concat(_choices(case, each) for each in groups), "inspection_costs": inspections}


ANALYSIS = Analysis(STUDY, check, compute)
