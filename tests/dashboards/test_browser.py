import os
import re
from contextlib import contextmanager
from urllib.parse import parse_qs, urlparse

import polars as pl
import pytest
from playwright.sync_api import expect

from dashboards.app import PAGES
from dashboards.looks import formats
from tests.browser import CHROMIUM, chromium, settle
from tests.projects import ODD_NAME, SMALL, cli, query, small, solved, value, with_odd_names, write_files
from tests.projects import run as published
from tests.servers import free_port, serving, start

pytestmark = [
    pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not installed"),
    pytest.mark.xdist_group("browser"),
]
expect.set_options(timeout=60_000)
USD = formats.Money("USD")


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@contextmanager
def dashboard(folder, *flags):
    port = free_port()
    with serving("dashboard", folder, "--port", port, *flags):
        yield f"http://127.0.0.1:{port}"


@pytest.fixture(scope="module")
def address(satcom):
    with dashboard(satcom) as url:
        yield url


@pytest.fixture
def page(browser):
    """Whatever a test does, the page must ask nothing of another host."""
    opened, asked = browser.new_page(viewport={"width": 1366, "height": 2400}), []
    opened.on("request", lambda request: asked.append(request.url))
    opened.on("websocket", lambda socket: asked.append(socket.url))
    yield opened
    opened.close()
    assert asked
    assert [url for url in asked if urlparse(url).hostname not in (None, "127.0.0.1")] == []


def run(folder):
    with start("run", folder) as process:
        process.communicate()
    return process.returncode


def main(page):
    return page.get_by_test_id("stMain")


def selection(page):
    return {name: values[0] for name, values in parse_qs(urlparse(page.url).query).items()}


def click_first_row(page, first_cell):
    grid = page.get_by_test_id("stDataFrame").first
    expect(grid.get_by_test_id("glide-cell-0-0")).to_contain_text(first_cell)
    grid.click(position={"x": 60, "y": 52}, delay=50)


def test_every_page_opens_with_an_answer_and_draws_its_charts(page, address):
    page.goto(address)
    charts = {}
    titles = [title for title, _ in PAGES.values() if title not in ("Design studies", "Add data")]
    links = page.get_by_test_id("stSidebarNav").get_by_role("link")
    expect(links).to_have_count(len(titles))
    for title in titles:
        page.get_by_test_id("stSidebarNav").get_by_role("link", name=title, exact=True).click()
        settle(page, title)
        expect(page.get_by_test_id("stException")).to_have_count(0)
        assert main(page).get_by_test_id("stHtml").first.inner_text().endswith(".")
        assert not re.search(r"best_repair_levels|from_stock|\.toml", main(page).inner_text()) or title in (
            "Data",
            "SQL",
        )
        drawn = page.get_by_test_id("stVegaLiteChart")
        charts[title] = drawn.count()
        expect(drawn.locator("svg.marks, canvas.marks")).to_have_count(charts[title])
    assert all(
        charts[title]
        for title in ("Overview", "Budget", "Cost drivers", "Item", "Spares", "Availability", "Ranges", "Compare")
    )


def test_the_overview_shows_the_warehouses_figures_for_the_scenario_in_the_link(page, address, satcom):
    page.goto(f"{address}/?scenario=centralised")
    row = query(satcom, "FROM summary JOIN cost_ranges USING (scenario) WHERE scenario = 'centralised'").row(
        0, named=True
    )
    shown = page.get_by_test_id("stMetricValue")
    expect(shown.nth(0)).to_have_text(f"USD {row['cost_to_go'] / 1e6:.2f} M")
    expect(shown.nth(1)).to_have_text(f"{row['availability_today']:.2%}")
    expect(shown.nth(2)).to_have_text(USD(row["still_to_buy"]))
    expect(main(page)).to_contain_text(f"between {USD(row['cost_to_go_p10'])} and {USD(row['cost_to_go_p90'])}")


def test_clicks_lead_from_the_fleet_to_a_site_to_an_item_and_keep_the_scenario(page, address, satcom):
    costs = "FROM costs WHERE scenario = 'centralised'"
    site = value(satcom, "SELECT site_id FROM site_costs WHERE scenario = 'centralised' AND rank = 1")
    item, cost = query(
        satcom,
        f"SELECT item_id, sum(cost) {costs} AND site_id = '{site}' AND item_id NOTNULL GROUP BY 1 ORDER BY 2 DESC",
    ).row(0)
    page.goto(f"{address}/drivers?scenario=centralised&by=site&of=all")
    settle(page, "Cost drivers")
    click_first_row(page, site)
    expect(main(page)).to_contain_text(f"({item}) costs most: {USD(cost)}")
    settle(page, "Cost drivers")
    assert selection(page) == {"scenario": "centralised", "by": "item", "site": site, "of": "all"}
    click_first_row(page, item)
    settle(page, "Item")
    whole = value(satcom, f"SELECT sum(cost) {costs} AND item_id = '{item}'")
    expect(main(page)).to_contain_text(f"({item}) costs {USD(whole)} over")
    assert selection(page) == {"scenario": "centralised", "item": item}


def test_a_budget_gives_its_buy_list_and_goes_into_the_link(page, address, satcom):
    page.goto(f"{address}/spares")
    settle(page, "Spares")
    page.get_by_role("spinbutton").fill("1000000")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("budget=1000000"))
    settle(page, "Spares")
    expect(main(page)).to_contain_text(re.compile(r"The list below costs USD (9[89]\d k|1.00 M)"))
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").first.click()
    spent = pl.read_csv(download.value.path())["Price (USD)"].sum()
    assert 0.98e6 <= spent <= 1e6
    expect(main(page)).to_contain_text(f"The list below costs {USD(spent)}")


def test_the_first_screen_holds_the_actions_and_a_bar_leads_to_its_detail(page, address):
    page.set_viewport_size({"width": 1366, "height": 657})
    page.goto(address)
    settle(page, "Overview")
    for each in (page.get_by_role("button", name="Try it").last, main(page).get_by_text("Since the last run")):
        expect(each).to_be_in_viewport(ratio=1)
    page.get_by_test_id("stVegaLiteChart").first.locator(".mark-rect path").first.click()
    settle(page, "Cost drivers")
    assert selection(page)["element"] == "replacements"


def ask(page, url):
    page.goto(f"{url}/what-if?ask=reliability&item=PUMP")
    settle(page, "What if")
    page.get_by_role("button", name="Show the answer").click()
    expect(main(page)).to_contain_text("Pump (PUMP) lasts twice as long")
    settle(page, "What if")


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_an_action_can_be_tried_and_without_editable_nothing_can_be_written(page, address, satcom):
    before = files(satcom)
    page.goto(address)
    settle(page, "Overview")
    page.get_by_role("button", name="Try it").first.click()
    saving = value(satcom, "SELECT saving FROM paybacks WHERE scenario = 'centralised' AND against = 'baseline'")
    expect(main(page)).to_contain_text(f"This costs {USD(saving)} less than the baseline")
    expect(main(page)).to_contain_text("read-only, so the trial cannot be kept")
    expect(page.get_by_role("button", name="Keep as a scenario")).to_have_count(0)
    page.goto(f"{address}/add")
    expect(main(page)).to_contain_text("read-only, so data cannot be added")
    expect(page.locator("input[type=file]")).to_have_count(0)
    assert files(satcom) == before


def test_a_what_if_is_asked_discarded_and_kept_and_an_export_is_uploaded(browser, page, tmp_path):
    folder = published(small(tmp_path / "project", settings="# Mine\nstudy.currency = 'USD'\n"))
    better = solved(small(tmp_path / "edited", items=SMALL["items"].replace("2000", "4000")))
    answer = f"costs {USD(solved(folder).cost - better.cost)} less than the baseline"
    with dashboard(folder, "--editable") as url:
        before = files(folder)
        ask(page, url)
        expect(main(page)).to_contain_text(answer)
        with browser.new_page() as other:
            other.goto(f"{url}/what-if?ask=reliability&item=PUMP")
            settle(other, "What if")
            expect(main(other)).not_to_contain_text("twice as long")
        page.get_by_role("button", name="Discard").click()
        expect(main(page)).not_to_contain_text(answer)
        assert files(folder) == before

        page.get_by_role("button", name="Show the answer").click()
        page.get_by_role("textbox", name="Name").fill("Better pump")
        page.get_by_role("button", name="Keep as a scenario").click()
        expect(main(page)).to_contain_text("A run is under way")
        expect(main(page)).not_to_contain_text("A run is under way", timeout=120_000)
        settle(page, "What if")
        main(page).get_by_role("button", name="Compare").click()
        expect(main(page)).to_contain_text(f"“Better pump” {answer}")
        assert (folder / "fleetcost.toml").read_bytes() == before[folder / "fleetcost.toml"]

        page.goto(f"{url}/add")
        export = b"Material,Lager,Unrestricted\nPUMP,NORTH,3\nGHOST,NORTH,1\n"
        page.locator("input[type=file]").set_input_files(
            {"name": "count.csv", "mimeType": "text/csv", "buffer": export}
        )
        expect(page.get_by_role("button", name="Add it, and run")).to_be_visible()
        settle(page, "Add data")
        if not main(page).locator("details[open]").count():
            page.get_by_text("Read it another way").click()
        for label, choice in (("Table", "Stock"), ("“Lager”", "site")):
            settle(page, "Add data")
            box = page.get_by_role("combobox", name=label)
            box.click()
            box.fill(choice)
            page.get_by_role("option", name=choice, exact=True).click()
            expect(main(page)).to_contain_text("is read as stock")
        expect(main(page)).to_contain_text("The file is copied to inputs/exports/sap_mb52/count.csv")
        settle(page, "Add data")
        page.get_by_role("button", name="Add it, and run").click()
        expect(main(page)).to_contain_text("was refused", timeout=120_000)
        expect(main(page)).to_contain_text("count.csv, row 3, column item_id")
        assert (folder / "inputs" / "exports" / "sap_mb52" / "count.csv").read_bytes() == export


def test_the_query_box_answers_and_refuses_to_write(page, address):
    page.goto(f"{address}/sql")
    for text, shown in (("SELECT 6 * 7 AS answer", "1 row"), ("DROP TABLE summary", "Queries are read-only")):
        settle(page, "SQL")
        page.get_by_role("textbox", name="Query").fill(text)
        page.get_by_role("button", name="Run", exact=True).click()
        expect(main(page)).to_contain_text(shown)


@pytest.mark.slow
def test_odd_names_show_as_typed_and_new_runs_and_refusals_appear_by_themselves(page, tmp_path):
    folder = with_odd_names(tmp_path)
    with dashboard(folder) as url:
        page.goto(url)
        expect(main(page)).to_contain_text("has no results yet")
        assert run(folder) == 0
        expect(main(page)).to_contain_text("The fleet will cost")
        for path, (title, _) in list(PAGES.items())[1:6]:
            page.goto(f"{url}/{path}")
            settle(page, title)
            expect(page.get_by_test_id("stSidebar")).to_contain_text(ODD_NAME)
            expect(main(page).locator("img, b, em, .katex, a[href*=nowhere]")).to_have_count(0)
        expect(main(page)).to_contain_text(f"RIG at {ODD_NAME} (NORTH), with")
        write_files(folder, {"prices": "item_id,unit_price\nPUMP,dear\nVALVE,150\n"})
        assert run(folder) == 1
        expect(main(page)).to_contain_text("was refused")
        expect(main(page)).to_contain_text("inputs/prices.csv, row 2, column unit_price")
        expect(main(page)).to_contain_text("Systems are available")


def test_the_brief_opens_from_a_file_with_its_charts(page, satcom, tmp_path):
    assert cli("export", satcom, tmp_path / "brief.html").exit_code == 0
    page.goto((tmp_path / "brief.html").as_uri())
    expect(page.locator("body")).to_contain_text(
        USD(value(satcom, "SELECT life_cycle_cost FROM summary WHERE position = 0"))
    )
    expect(page.locator("figure svg")).to_have_count(8)
    expect(page.locator("script")).to_have_count(0)
