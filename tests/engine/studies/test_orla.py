"""One item, with every term of NASA TM-78239 section VI worked by hand from the report's own final equations."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from data_contracts.settings.values import Scenario
from data_contracts.studies.orla import HOURLY_RATES
from engine.parameters import Study
from engine.studies import orla
from transforms.to_engine import section

KNOWN, STUDY, POUND = section(orla.Constants, "orla", Scenario("test", None)), Study(10, 0.08), 0.45359237
FIGURES = {
    "removals_per_year": 12,
    "unit_price": 5000,
    "weight_kg": 20 * POUND,
    "repair_hours": 8,
    "repair_material_cost": 400,
    "repair_material_kg": 2 * POUND,
    "repairable_assemblies": 5,
    "consumable_assemblies": 15,  # So AR = 0.8 * 5 / 20 = 0.2.
    "test_equipment_cost": 30_000,
    "test_equipment_share": 0.5,
    "tech_data_pages": 40,
    "training_weeks": 3,
    "lead_time_days": 365,
    "vendor_turnaround_days": 365 / 4,
    "shop_days": 365 / 12,
    "assembly_turnaround_days": 365 / 2.4,
    "part_lead_time_days": 365 / 2.4,
    "sent_on_share": 1,
    **HOURLY_RATES,
}


def item(**changes):
    figures = dict.fromkeys(orla.Candidates.__annotations__, np.nan) | FIGURES | changes
    return orla.Candidates(**{name: np.array([value], dtype=float) for name, value in figures.items()})


def term(option, name, known=KNOWN, **changes):
    return orla.option_costs(item(**changes), known, STUDY)[option][name][0]


@pytest.mark.parametrize(
    ("option", "name", "by_hand"),
    [
        (orla.DISCARD, "replacement", 12 * 5000 * 10),
        (orla.DISCARD, "shipping", 0.622 * 12 * 10 * 20),
        (orla.DISCARD, "stock", 5000 * (12 + 6)),
        (orla.VENDOR, "repair", 120 * (400 + 8 * 10.5 * 2.63 * 1.4194)),
        (orla.VENDOR, "shipping", 1.244 * 120 * 20),
        (orla.VENDOR, "stock", 5000 * (3 + 3)),
        (orla.VENDOR, "inventory_entry", 19 * (46.60 + 104.20 * 9)),
        (orla.LOCAL, "inventory_entry", 19 * (46.60 + 104.20 * 9)),
        (orla.LOCAL, "technical_data", 220 * 40),
        (orla.LOCAL, "training", (1 + 0.12 * 9) * 1000 * 2 * 3),
        (orla.LOCAL, "supply_administration", 36.59 * 10 * 20),
        (orla.LOCAL, "test_equipment", 15_000 * (1 + 0.0001 * 8 * 120)),
        (orla.LOCAL, "facilities", 0.38475 * 120 * 8),
        (orla.LOCAL, "assembly_repair", 120 * 400 * 0.2 * 0.5),
        (orla.LOCAL, "part_replacement", 120 * 400 * 0.8),
        (orla.LOCAL, "labour", 20 * 120 * 8),
        (orla.LOCAL, "assembly_shipping", 1.244 * 2 * 120 * 0.2),
        (orla.LOCAL, "assembly_stock", 400 * (1 + 3 * 1)),
        (orla.LOCAL, "part_shipping", 0.622 * 2 * 120 * 0.8),
        (orla.LOCAL, "part_stock", 400 * (4 + 3 * 2)),
        (orla.LOCAL, "stock", 5000 * (1 + math.sqrt(3))),
    ],
)
def test_each_term(option, name, by_hand):
    assert term(option, name) == pytest.approx(by_hand, rel=2e-4)  # The report rounds 0.62193 to 0.622.


def test_a_heavy_workload_trains_more_than_two():
    assert term(orla.LOCAL, "training", removals_per_year=950) == pytest.approx(2.08 * 1000 * (8 * 950 / 1900) * 3)


def test_repairing_assemblies_locally_drops_their_vendor_terms():
    assert [
        term(orla.LOCAL, name, sent_on_share=0) for name in ("assembly_repair", "assembly_shipping", "assembly_stock")
    ] == [0, 0, 0]


def test_a_quote_replaces_the_built_up_price():
    assert term(orla.VENDOR, "repair", vendor_quote=900) == 120 * 900


def test_discounting_touches_what_recurs_and_not_the_stock():
    discounted = replace(KNOWN, discounting=True)
    assert term(orla.DISCARD, "replacement", discounted) == pytest.approx(60_000 * (1 - 1.08**-10) / math.log(1.08))
    assert term(orla.DISCARD, "stock", discounted) == 90_000


def test_the_exact_stock_is_the_poisson_quantile():
    loads = np.array([0, 0.02, 0.1, 0.416, 3, 100, 20_000])
    assert orla.poisson_stock(loads, 0.96).tolist() == [0, *stats.poisson.ppf(0.96, loads[1:])]
    assert term(orla.DISCARD, "stock", replace(KNOWN, stock_method="poisson")) == 5000 * 18


@pytest.mark.parametrize(("load", "protection"), [(0.1, 0.905), (100, 0.957)])
def test_the_reports_stock_rounded_down_gives_less_than_its_96_percent(load, protection):
    stock = orla.stock_level(np.array(load), np.array(365.0), 3, 0.96, "approximate")
    assert stats.poisson.cdf(math.floor(stock), load) == pytest.approx(protection, abs=6e-4)


def test_the_screens_discard_whatever_the_costs():
    # The cheaper repair is 400 + 8 * 20 = 560, which is 65% of 861.5.
    assert [orla.decide(item(unit_price=price), KNOWN, STUDY).repair_too_dear[0] for price in (861, 862)] == [
        True,
        False,
    ]
    cheap = orla.decide(
        item(unit_price=299, repair_material_cost=1, repair_hours=0.1, removals_per_year=5000), KNOWN, STUDY
    )
    assert (cheap.winner[0], cheap.totals.argmin()) == (orla.DISCARD, orla.LOCAL)


@pytest.mark.parametrize(
    ("what", "upward"),
    [("removals_per_year", False), ("removals_per_year", True), ("unit_price", False), ("unit_price", True)],
)
def test_the_winner_changes_at_the_flip_and_not_before(what, upward):
    [value], [beyond] = orla.flip(item(), KNOWN, STUDY, what, upward)
    inside, outside = (
        orla.decide(item(**{what: value * (1 + nudge * (1 if upward else -1))}), KNOWN, STUDY).winner[0]
        for nudge in (-1e-6, 1e-6)
    )
    assert inside == orla.decide(item(), KNOWN, STUDY).winner[0] != outside == beyond
