"""One scenario against another: what it saves, when it pays back, and why."""

import polars as pl

from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.looks.formats import LEAST_CHANGE
from dashboards.queries import scenarios
from data_contracts.issues import listed
from data_contracts.results.scenarios import SAME_FOR_A_PAYBACK

_LEAST_POINTS = 0.00005
_MOST_TURNS = 4


def comparison(results: Results, other: str, subject: str | None = None) -> str:
    this, that = results.summary, results.of(other).summary
    gap, what = results.to_go - results.of(other).to_go, " from now on" * results.owns_anything
    cost = (
        f"{results.money(abs(gap))} {'more' if gap > 0 else 'less'} than" if abs(gap) >= LEAST_CHANGE else "the same as"
    )
    here, there = formats.availability(this["availability"]), formats.availability(that["availability"])
    subject = subject or formats.scenario_in_a_sentence(results.scenario)
    return (
        f"{subject[0].upper()}{subject[1:]} costs {cost} {formats.scenario_in_a_sentence(other)}{what}, "
        f"and its availability is {here} against {there}."
    )


def payback(results: Results, other: str) -> str:
    """Empty for results from before there was one, and if the two cost the same."""
    row, money = results.row(scenarios.PAYBACK, other=other), results.money
    if any(
        float(results.setting(name) or 0) != float(results.of(other).setting(name) or 0) for name in SAME_FOR_A_PAYBACK
    ):
        return "The two differ in their life or discount rate, so neither can be said to pay back."
    if not row:
        return ""
    regained = row["service_regained"] or 0
    whole, sentences = row["saving"] + regained, []
    if abs(regained) >= 1:
        sentences.append(
            f"It loses {money(abs(regained))} {'less' if regained > 0 else 'more'} in service, "
            f"so in all it is {money(abs(whole))} {'better' if whole > 0 else 'worse'}."
        )
    if row["payback_year"]:
        sentences.append(
            f"It is at most {money(row['outlay'])} behind, and pays that back in year {row['payback_year']}, "
            f"which begins in {row['calendar_year']}."
        )
    elif row["payback_year"] is None:
        sentences.append("It does not pay back within the life.")
    elif whole >= 1:
        sentences.append("It is ahead from the outset.")
    return " ".join(sentences)


def main_step(results: Results) -> str:
    """Empty unless the scenario has several steps that do anything."""
    steps = results.frame(scenarios.STEPS)
    cost, points = (pl.col(name).abs() for name in ("cost_to_go_effect", "availability_gained"))
    if steps.filter((cost >= 1) | (points >= _LEAST_POINTS)).height < 2:
        return ""
    top, best = (steps.row(steps.select(each.arg_max()).item(), named=True) for each in (cost, points))
    sentence = (
        f"The cost moves most with “{top['step_taken']}”, by {results.money(top['cost_to_go_effect'], signed=True)}."
    )
    if abs(best["availability_gained"]) < _LEAST_POINTS:
        return sentence
    return f"{sentence} The availability moves most with “{best['step_taken']}”, by {formats.points(best['availability_gained'])}."


def sweep(results: Results) -> str:
    """Empty with none."""
    points, turns = results.frame(scenarios.SWEEP), results.frame(scenarios.TURNS)
    if (answered := points.drop_nulls("gain")).is_empty():
        return "No value of the sweep has an answer." if points.height else ""
    sentences, pays = [], turns.filter(decision="pays")
    for row in pays.rows(named=True):
        sentences.append(f"It {'starts' if row['above'] == 'yes' else 'ceases'} to pay {_where(row)}.")
    if pays.is_empty() and (answered["gain"].abs() >= LEAST_CHANGE).any():
        sentences.append(f"It pays at {'every' if answered['gain'][0] > -LEAST_CHANGE else 'no'} value tried.")
    levels = turns.filter(decision="repair_level")
    groups = levels.group_by("value", "known_above", "below", "above", maintain_order=True).agg("item")
    for row in groups.head(_MOST_TURNS).rows(named=True):
        sentences.append(f"For {listed(row['item'])}, “{row['below']}” gives way to “{row['above']}” {_where(row)}.")
    if groups.height > _MOST_TURNS:
        sentences.append(f"Repair levels change at {formats.counted(groups.height - _MOST_TURNS, 'more value')}.")
    return " ".join(sentences) or "No decision changes over this range."


def _where(turn: dict[str, float]) -> str:
    low, high = (f"{float(f'{turn[name]:.3g}'):,.12g}" for name in ("known_above", "value"))
    is_narrow = abs(turn["value"] - turn["known_above"]) <= abs(turn["value"]) / 100
    return f"at about {high}" if is_narrow else f"between {low} and {high}"
