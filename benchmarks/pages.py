"""Moving from page to page in Chromium, on a fleet with a million stock points."""

import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.fleets import write_large_fleet
from benchmarks.measure import Line, fleetcost
from tests.browser import chromium, settle
from tests.servers import free_port, serving


def run(scratch: Path) -> Iterator[Line]:
    folder, port = write_large_fleet(scratch / "fleet"), free_port()
    fleetcost("run", folder)
    seconds = {}
    with serving("dashboard", folder, "--port", port), chromium() as browser:
        page = browser.new_page()
        # Starting here pays for the server's imports, and fills the cache for no other page.
        page.goto(f"http://127.0.0.1:{port}/sql")
        settle(page, "SQL")
        for title in page.get_by_test_id("stSidebarNavLink").all_inner_texts():
            started = time.perf_counter()
            page.get_by_test_id("stSidebarNav").get_by_role("link", name=title, exact=True).click()
            settle(page, title)
            seconds[title] = time.perf_counter() - started
    slowest = max(seconds, key=seconds.__getitem__)
    measured = f"{seconds[slowest]:.1f} s at most ({slowest}); {sum(seconds.values()) / len(seconds):.1f} s on average"
    yield Line("A first visit to each page, with a million stock points", "2 s", measured, seconds[slowest] < 2)
