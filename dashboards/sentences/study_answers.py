"""Each study's answer in a sentence; empty if the project does not have that study."""

from typing import Any

from dashboards.data.results import Results
from dashboards.looks import formats
from data_contracts.studies.orla import OPTIONS


def orla(results: Results) -> str:
    wins = results.frame(
        "SELECT winner, count(*) FROM orla_decisions WHERE scenario = $scenario GROUP BY 1 ORDER BY 2 DESC, 1"
    ).rows()
    counts = ", ".join(f"{OPTIONS[option].lower()} for {count:,}" for option, count in wins)
    return (
        f"Of {formats.counted(sum(count for _, count in wins), 'item')} weighed, the best choice is {counts}."
        if wins
        else ""
    )


def module_size(results: Results) -> str:
    best = results.row("FROM module_sizes WHERE scenario = $scenario AND best")
    if not best:
        return ""
    cost = results.money(best["total_cost"])
    if best["parts_per_module"] is None:
        return f"Design for repair: at {cost}, it costs less than discarding modules of any size."
    size, saving = best["parts_per_module"], results.money(best["saving"])
    return f"Design for discard in modules of {size:,} parts: that costs {cost}, which is {saving} less than repair."


def _option_name(row: dict[str, Any]) -> str:
    return ", ".join(filter(None, (row[f"{kind}_id"] for kind in ("design", "screening", "process", "growth"))))


def production(results: Results) -> str:
    rows = results.frame("FROM production_options WHERE scenario = $scenario")
    if rows.is_empty():
        return ""
    sentences = [
        f"Of {formats.counted(rows.height, 'way')} to build, {rows['efficient'].sum():,} are worth considering."
    ]
    for column, words in (
        ("least_life_cycle_cost", "The cheapest over the fleet's life"),
        ("cheapest_to_meet_mtbf", "The cheapest that is reliable enough"),
        ("best_within_price", "The most reliable within the price"),
    ):
        sentences += [
            f"{words}{' for ' + row['item_id'] if row['item_id'] else ''} is {_option_name(row)}: "
            f"{row['mtbf_hours']:,.0f} hours between failures at {results.money(row['unit_cost'])} each."
            for row in rows.filter(column).head(3).rows(named=True)
        ]
    if rows["life_cycle_cost"].count():
        sentences.append(
            "These life-cycle costs leave out the item's field data, so compare them with each other, not with the fleet's."
        )
    return " ".join(sentences)


def substitution(results: Results) -> str:
    best = results.row("FROM part_builds WHERE scenario = $scenario AND build = 'cost_effective'")
    if not best:
        return ""
    cost = results.money(best["cost_change"], signed=True)
    return f"The cost-effective choice of parts changes a unit's cost by {cost} and its reliability by {best['reliability_change']:+.4f}."


def prediction(results: Results) -> str:
    worst = results.row(
        "FROM item_predictions WHERE scenario = $scenario AND mtbf_hours IS NOT NULL ORDER BY mtbf_hours, item_id"
    )
    if not worst:
        return ""
    return f"The item predicted to fail most often is {worst['item_id']}: once in {worst['mtbf_hours']:,.0f} hours."


def readiness(results: Results) -> str:
    given = results.row("FROM readiness_given WHERE scenario = $scenario")
    plan = results.row("FROM readiness_plans WHERE scenario = $scenario ORDER BY target_readiness DESC")
    sentences = [f"With the channels and float given, readiness is {given['readiness']:.1%}." if given else ""]
    if plan:
        sentences.append(
            f"A readiness of {plan['target_readiness'] * 100:g}% needs {results.money(plan['investment'])} of channels and float."
        )
    elif results.row("FROM readiness_echelons WHERE scenario = $scenario"):
        sentences.append("No plan reaches any of the readiness targets.")
    if plan or given:
        sentences.append(_place_in_the_fleets_cost(results, plan or given))
    return " ".join(filter(None, sentences))


def _place_in_the_fleets_cost(results: Results, plan: dict[str, Any]) -> str:
    if plan.get("life_cycle_cost") is None:
        return "None of this is in the fleet's life-cycle cost." if results.summary else ""
    return (
        f"Its float, transport and scrapped equipment would add {results.money(plan['added_cost'])} to the fleet's "
        f"life-cycle cost, making {results.money(plan['life_cycle_cost'])}; that cost already pays for repair work."
    )


def staffing(results: Results) -> str:
    rows = results.frame("FROM staffing_flows WHERE scenario = $scenario ORDER BY level")
    if rows.is_empty():
        return ""
    short = ", ".join(map(str, rows.filter(~rows["sustainable"])["level"]))
    return f"Holding the workforce steady takes {rows['intake_per_year'][0]:,.1f} recruits a year" + (
        f", but skill level {short} cannot be held." if short else "."
    )
