"""Print the worst gaps between the product and the simulation: python -m tests.laws [FLEETS] [FAILURES]"""

import argparse
import statistics
from collections import defaultdict

from tests.laws.agreement import FAILURES, Comparison, too_wide
from tests.laws.fleets.generator import generate
from tests.laws.product import Published


def measures(comparison, costs, availabilities):
    """Each gap with its name, and the scale that turns it into per cent or points."""
    yield "Life-cycle cost, %", next(gap for gap in costs if gap.what == ("cost",)), None
    among = " (repairs that wait for several sub-items)" if comparison.overlap else ""
    for gap in availabilities:
        yield f"Availability of {'one system at one site' if gap.what[1:] else 'the fleet'}{among}, points", gap, 100


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fleets", type=int, nargs="?", default=200)
    parser.add_argument("failures", type=int, nargs="?", default=FAILURES, help="simulated in each fleet")
    options = parser.parse_args()
    found, broken = defaultdict(list), 0
    for seed in range(options.fleets):
        fleet = generate(seed)
        comparison = Comparison(fleet, Published(fleet), options.failures)
        costs, availabilities = list(comparison.costs()), list(comparison.availabilities())
        for name, gap, scale in measures(comparison, costs, availabilities):
            scale = scale or 100 / gap.simulated
            found[name].append(((gap.product - gap.simulated) * scale, gap.standard_error * scale, seed))
        for gap in too_wide([*costs, *availabilities, *comparison.removals(), *comparison.backorders()]):
            print(f"Seed {seed}: {gap}", flush=True)
            broken += 1
    for name, gaps in sorted(found.items()):
        worst, error, seed = max(gaps, key=lambda gap: abs(gap[0]))
        middle = statistics.median(abs(gap[0]) for gap in gaps)
        print(
            f"{name}: worst {worst:+.2f} (standard error {error:.2f}, seed {seed}); median {middle:.2f} of {len(gaps)}"
        )
    print(f"{broken} gaps are wider than allowed, in {options.fleets} fleets")
    return bool(broken)


if __name__ == "__main__":
    raise SystemExit(main())
