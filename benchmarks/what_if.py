"""From the click to the answer on the What if page, in a real browser, for each question."""

import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Line, fleetcost
from dashboards.views.what_if import FORMS
from tests.browser import chromium, settle
from tests.servers import free_port, serving

_SECONDS = 3


def run(scratch: Path) -> Iterator[Line]:
    fleetcost("demo", folder := scratch / "satcom")
    port, seconds = free_port(), {}
    with serving("dashboard", folder, "--port", port), chromium() as browser:
        page = browser.new_page()
        # The first is asked twice, since the first time starts the pipeline.
        for name in (next(iter(FORMS)), *FORMS):
            page.goto(f"http://127.0.0.1:{port}/what-if?ask={name}")
            settle(page, "What if")
            clicked = time.perf_counter()
            page.get_by_role("button", name="Show the answer").click()
            page.get_by_text("and its availability is").wait_for(timeout=120_000)
            seconds[name] = time.perf_counter() - clicked
    slowest = sorted(seconds, key=seconds.__getitem__, reverse=True)
    measured = f"{', '.join(f'{seconds[each]:.1f} s ({each})' for each in slowest[:3])}; the rest {seconds[slowest[3]]:.1f} s at most"
    yield Line(
        f"Each of the {len(seconds)} what-ifs on `satcom`", f"{_SECONDS} s", measured, seconds[slowest[0]] <= _SECONDS
    )
