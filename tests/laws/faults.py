"""Put a fault into a copy of the product, and see that a law fails: python -m tests.laws.faults [NAME ...]"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]


class Fault(NamedTuple):
    laws: str
    file: str
    right: str
    wrong: str


FAULTS = {
    "hub_cycle_counted_twice": Fault("hubs", "engine/spares/pipelines.py", "if not at_satellite.any():", "if True:"),
    "stated_material_discards_sub_items": Fault(
        "counted_once",
        "engine/cost/sub_items.py",
        "fleet.sub_items.failures_per_repair)",
        "fleet.sub_items.failures_per_repair * (fleet.items.repair_material_cost == 0)[fleet.sub_items.parent])",
    ),
    "sub_item_removals_halved": Fault(
        "field_logs",
        "engine/reliability/design.py",
        "return (self.exposure * (",
        "return (np.stack([self.exposure[0], self.ran - self.exposure[0], self.ran * 0]) * (",
    ),
    "common_item_counted_twice": Fault(
        "field_logs",
        "engine/reliability/coverage.py",
        "np.where(guessed, best, coverage)",
        "np.where(is_fitted, Coverage.SYSTEMS, np.where(guessed, best, coverage))",
    ),
    "depot_sub_items_vanish": Fault(
        "field_logs",
        "engine/reliability/coverage.py",
        "np.where(silent | (listed == 0), Coverage.NONE, coverage)",
        "np.where(only_inside & removals[only_inside].any(), Coverage.ALL, coverage * ~(silent | (listed == 0)))",
    ),
    "sub_item_labour_dropped": Fault(
        "counted_once", "engine/cost/elements.py", "each.swaps_charged * hands_on[each.item]", "0"
    ),
    "range_sub_item_share": Fault(
        "same_fleet_another_way",
        "engine/reliability/sub_items.py",
        "np.where(links.own_rate, own, repairs[links.parent])",
        "own",
    ),
    "advice_breaks_minimums": Fault(
        "actions", "engine/spares/trade_off.py", "if optimiser.targets.count or weights:", "if False:"
    ),
    "programme_paid_with_every_unit": Fault(
        "studies",
        "transforms/studies/production.py",
        "figures.row(at)\n",
        "figures.row(at)\n            price += programme / 20\n",
    ),
    "predicted_scrap_not_passed_on": Fault(
        "same_fleet_another_way",
        "transforms/studies/to_fleet.py",
        'pl.when(pl.col("condemned") > 0)',
        'pl.when(pl.col("condemned") > 1)',
    ),
    "surplus_never_drawn_down": Fault(
        "years", "engine/years/stores.py", "np.maximum(self.owned - kept, 0)", "kept * 0"
    ),
    "owned_testers_bought_again": Fault("years", "engine/years/life.py", "timeline.owned_assets,", "{},"),
    "owned_stock_counted_as_saving": Fault(
        "actions", "engine/spares/trade_off.py", "replace(problem, owned=owned)", "problem"
    ),
    "unused_items_charged": Fault(
        "unused_items", "engine/support_plan.py", "| self.parameters.study.charge_unused_items", "| True"
    ),
}


def first_law_broken(fault):
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(ROOT, Path(folder) / "copy", ignore=shutil.ignore_patterns(".*", "__pycache__"))
        path = copy / fault.file
        path.write_text(path.read_text(encoding="utf-8").replace(fault.right, fault.wrong), encoding="utf-8")
        command = [sys.executable, "-m", "pytest", "-qx", "--tb=line", f"tests/laws/test_{fault.laws}.py"]
        said = subprocess.run(command, cwd=copy, capture_output=True, text=True, check=False).stdout
    # A crash is not a law's doing.
    failed = [line for line in said.splitlines() if line.startswith("FAILED") and "assert" in said.lower()]
    return failed[0].partition("::")[2].split()[0] if failed else None


def main():
    missed = 0
    for name in sys.argv[1:] or FAULTS:
        law = first_law_broken(FAULTS[name])
        print(f"{name}: {law or 'NO LAW FAILS'}", flush=True)
        missed += law is None
    return bool(missed)


if __name__ == "__main__":
    raise SystemExit(main())
