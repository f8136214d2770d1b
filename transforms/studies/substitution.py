"""The part-substitution study."""

from collections.abc import Iterable

import polars as pl

from data_contracts.issues import Issue
from data_contracts.settings.values import Settings
from data_contracts.studies.substitution import BUILDS, STUDY
from engine.studies import substitution
from transforms.studies.analysis import Analysis, Case
from transforms.studies.notices import unused_settings
from transforms.validation.draft import Draft

_BASELINE = pl.col("baseline").fill_null(False)


def check(draft: Draft, settings: Settings) -> Iterable[Issue]:
    wrong = (_BASELINE.sum().over("position_id") != 1) & pl.col("position_id").is_first_distinct()
    draft.flag("part_alternatives", "baseline", "one", wrong, "Each position needs exactly one baseline part.")
    message = "The baseline needs a price, for the others to be set against."
    draft.flag("part_alternatives", "unit_price", "baseline", _BASELINE & pl.col("unit_price").is_null(), message)
    return ()


def _first_by(*order: pl.Expr) -> pl.Expr:
    """The best part with a bid in each position. The baseline wins ties."""
    row = pl.int_range(pl.len())
    return (row == row.sort_by(pl.col("unit_cost").is_null(), *order, ~_BASELINE, maintain_order=True).first()).over(
        "position_id"
    )


def compute(case: Case) -> dict[str, pl.DataFrame]:
    parts, given = (
        case.tables["part_alternatives"],
        {each.name: case.scenario[f"substitution.{each.name}"] for each in STUDY.settings},
    )
    labour = pl.sum_horizontal("screening_cost", "inspection_cost", "assembly_cost")
    quantity, price, fallout, hands, fits = (
        parts.select("quantity", "unit_price", "fallout", labour, "fits").to_numpy().T
    )
    price, fits = price * case.times("prices"), fits * case.times("failure_rates")
    given["unit_value"] *= case.times("prices")
    reasons = {"labour_factor": (hands.any(), "no part has a screening, inspection or assembly cost")}
    case.unused.extend(unused_settings(case.scenario, "substitution", reasons))
    cost, reliability = pl.col("unit_cost"), pl.col("reliability")
    parts = parts.with_columns(
        unit_cost=pl.Series(
            substitution.installed_cost(
                quantity, price, fallout, hands, given["material_factor"], given["labour_factor"]
            ),
            nan_to_null=True,
        ),
        reliability=substitution.survival(quantity, fits, given["hours"]),
    ).with_columns(
        cost_change=cost - cost.filter(_BASELINE).first().over("position_id"),
        reliability_change=reliability - reliability.filter(_BASELINE).first().over("position_id"),
    )
    better, dearer = parts["reliability_change"].to_numpy(), parts["cost_change"].to_numpy()
    accepted = pl.Series(substitution.accepted(better, dearer, given["unit_value"]))
    verdict = pl.when(_BASELINE).then(pl.lit("baseline")).when(cost.is_null()).then(pl.lit("no_bid"))
    parts = parts.with_columns(
        acceptance_case=pl.when(~_BASELINE & cost.is_not_null()).then(pl.Series(substitution.cases(better, dearer))),
        net_benefit=pl.Series(substitution.net_benefit(better, dearer, given["unit_value"]), nan_to_null=True),
        verdict=verdict.when(accepted).then(pl.lit("accept")).otherwise(pl.lit("reject")),
    ).with_columns(
        in_baseline_build=_BASELINE,
        in_lowest_cost_build=_first_by(cost, -reliability),
        in_most_reliable_build=_first_by(-reliability, cost),
        in_cost_effective_build=_first_by(-pl.col("net_benefit")),
    )
    builds = pl.concat(
        parts.filter(f"in_{name}_build").select(cost.sum(), reliability.product(), build=pl.lit(name))
        for name in BUILDS
    )
    return {
        "part_substitutions": parts,
        "part_builds": builds.with_columns(
            cost_change=cost - cost.first(), reliability_change=reliability - reliability.first()
        ),
    }


ANALYSIS = Analysis(STUDY, check, compute)
