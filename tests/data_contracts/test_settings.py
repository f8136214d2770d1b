import re
from datetime import date

import pytest

from data_contracts.dictionary import pages
from data_contracts.issues import Refusal
from data_contracts.settings.declarations import SETTINGS
from data_contracts.settings.parsing import parse_settings
from data_contracts.templates import commented_settings
from tests.projects import AS_ENTERED, ROOT

TODAY = date(2026, 1, 1)
SOURCE = "[sources.a]\ntable = 'failures'\nfiles = 'x.csv'\n"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("[study]\nlife_yeras = 5", 2, "Did you mean 'study.life_years'?"),
        ("[spares]\n\ndiscount_rate = 0.1", 3, "Did you mean 'study.discount_rate'?"),
        ("[maintenence]\nposture = 'local'", 2, "Did you mean 'maintenance.posture'?"),
        ("[scenarios.a]\nspares.backorder_limt = 1", 2, "Did you mean 'spares.backorder_limit'?"),
        ("[scenario.a]\nspares.backorder_limit = 1", 2, "Did you mean 'scenarios'?"),
        ("[maintenance]\nposture = 'central'", 2, "Did you mean 'centralised'?"),
        ("[study]\ndiscount_rate = 3.5", 2, "from 0 to 1"),
        ("[study]\nlife_years = '10'", 2, "a number"),
        ("[study]\nlife_years = nan", 2, "a number"),
        ("[study]\ndiscount_rate = 5%", 2, "Not valid TOML"),
        ("[scenarios.baseline]\nstudy.life_years = 1", 1, "another name"),
        ("[scenarios.a]\nstudy.name = 'x'", 2, "whole project's"),
        ("[maintenance]\nwearout_fraction = 0.6\nbeyond_base_fraction = 0.6", 3, "more than 1"),
        ("[columns.prices]\nKosten = 'unit_prise'", 2, "Did you mean 'unit_price'?"),
        ("[service]\nschedule = '0 25 * * *'", 2, "a cron line"),
        ("[service]\ntime_zone = 'Europe/Atlantis'", 2, "time zone"),
        ("[files]\nencoding = 'klingon'", 2, "name of an encoding"),
        ("[sources.a]\nfiles = 'x.csv'", 1, "which table"),
        ("[sources.a]\ntable = 'stock'", 1, "which files"),
        ("[sources.a]\nlayout = 'sap_mb15'", 2, "Did you mean 'sap_mb5"),
        ("[sources.a]\ntable = 'stock'\nfiles = '../x.csv'", 3, "not below inputs/"),
        ("[sources.a]\ntable = 'stock'\nfiles = '/x.csv'", 3, "not below inputs/"),
        ("[sources.a]\ntable = 'stock'\nfiles = { a = 'x.csv' }", 3, "Add a query"),
        (SOURCE + "kep = 1", 4, "Did you mean 'keep'?"),
        (SOURCE + "keep = ['Repair']", 4, "Write it as keep = {"),
        (SOURCE + "columns = { Tag = 'dat' }", 4, "Did you mean 'date'?"),
        (SOURCE + "fill = { site = 'N' }", 4, "Did you mean 'site_id'?"),
        (SOURCE + "[sources.a.fill]\nquantity = -1", 5, "from 0"),
        (SOURCE + "only_listed = 'yes'", 4, "only_listed = true"),
        (SOURCE + "sql = 'FROM x'", 3, "names that the query uses"),
        (SOURCE + "order = 'Order'", 4, "net = true"),
    ],
)
def test_a_mistake_names_its_line_and_the_fix(text, line, words):
    with pytest.raises(Refusal) as refusal:
        parse_settings(text, TODAY)
    [issue] = refusal.value.issues
    assert (issue.file, issue.row_number) == ("fleetcost.toml", line)
    assert words in issue.message


def test_a_scenario_overrides_only_what_it_names():
    settings = parse_settings(
        "[study]\nlife_years = 7\ndiscount_rate = 0.1\n[scenarios.long.study]\nlife_years = 20", TODAY
    )
    assert [(each.name, each["study.life_years"], each["study.discount_rate"]) for each in settings.scenarios] == [
        ("baseline", 7, 0.1),
        ("long", 20, 0.1),
    ]


def test_the_template_shows_every_default_as_a_line_that_works():
    template = commented_settings()
    as_entered = parse_settings(AS_ENTERED, TODAY).baseline.given
    assert parse_settings(template, TODAY).baseline.given == as_entered
    defaults = {name: setting.default for name, setting in SETTINGS.items() if setting.default is not None}
    lines = re.sub(r"(?m)^## .*Unset.*\n.*", "", template.partition("# Your own header")[0])
    assert parse_settings(re.sub(r"(?m)^# (\w+ =)", r"\1", lines), TODAY).baseline.given == defaults | as_entered


@pytest.mark.parametrize("name", pages())
def test_the_data_dictionary_is_current(name):
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == pages()[name], (
        "python -m data_contracts.dictionary docs"
    )
