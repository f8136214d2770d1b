"""Each study's answer in a sentence; empty if the project does not have that study."""

from dashboards import formats
from dashboards.results import Results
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


def all_answers(results: Results) -> list[str]:
    return [sentence for answer in (orla, module_size) if (sentence := answer(results))]
