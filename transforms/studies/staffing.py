"""Steady-state intake and promotion."""

import polars as pl

from data_contracts.issues import WARNING, Issue
from data_contracts.studies.staffing import STUDY
from engine.studies.staffing import steady_state
from transforms.frames import FILE, ROW
from transforms.studies.analysis import Analysis, Case


def compute(case: Case) -> dict[str, pl.DataFrame]:
    levels = case.tables["skill_levels"]
    leaving = levels["resignation_rate"] + levels["transfer_rate"]
    flows = levels.with_columns(
        **vars(steady_state(levels["people"].to_numpy(), leaving.to_numpy(), levels["years_in_grade"].to_numpy()))
    )
    for row in flows.filter(~pl.col("sustainable")).rows(named=True):
        serving = row["intake_per_year"] * row["years_in_grade"]
        cause = (
            f"{serving:.3g} people would be serving their time in grade, and it has only {row['people']:g}"
            if serving >= row["people"]
            else "more people transfer in, here or above, than leave"
        )
        message = f"Skill level {row['level']} cannot be held steady: {cause}."
        case.warn(Issue(message, row[FILE], row[ROW], "years_in_grade", table_name="skill_levels", severity=WARNING))
    return {"staffing_flows": flows}


ANALYSIS = Analysis(STUDY, lambda draft, settings: (), compute)
