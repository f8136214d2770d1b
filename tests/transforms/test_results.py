from dataclasses import replace
from datetime import date

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_contracts.settings.values import Scenario
from engine.life_cycle import evaluate
from tests.fleets import COSTED, parameters, random_fleet
from tests.projects import USAGE_HEADER, modelled, small, solved
from transforms.results import cost, years
from transforms.results.reliability import failure_rates
from transforms.results.solved import Solved
from transforms.to_engine import ModelInputs


def as_solved(fleet, given):
    counts = {
        ("items", "item_id"): len(fleet.items),
        ("sites", "site_id"): len(fleet.sites),
        ("systems", "system_id"): len(fleet.systems),
        ("support_equipment", "equipment_id"): len(fleet.equipment),
    }
    tables = {name: pl.DataFrame({key: [str(at) for at in range(count)]}) for (name, key), count in counts.items()}
    tables["other_costs"] = pl.DataFrame(schema={"name": pl.String})
    return Solved(
        tables, ModelInputs(Scenario("test", date(2026, 1, 1)), given, fleet, None), evaluate(fleet, given), None
    )


@given(
    st.integers(0, 10_000), st.sampled_from(["local", "centralised"]), st.floats(0.5, 40), st.sampled_from([0, 0.04])
)
def test_allocations_and_cash_flow_reconcile_with_the_elements(seed, posture, life, rate):
    given = parameters(COSTED, maintenance__posture=posture, study__life_years=life, study__discount_rate=rate)
    outcome = as_solved(random_fleet(seed, sub_items=2), given)
    elements, allocated, flow = cost.cost_elements(outcome), cost.costs(outcome), years.cash_flow(outcome)
    for element, total, acquisition, support in elements.select(
        "element", "cost", "acquisition_cost", "support_cost"
    ).rows():
        assert allocated.filter(element=element)["cost"].sum() == pytest.approx(total)
        assert allocated.filter(element=element)["support_cost"].sum() == pytest.approx(support)
        assert flow.filter(element=element)["present_value"].sum() == pytest.approx(total)
        assert flow.filter(element=element, year=0)["cost"].sum() == pytest.approx(acquisition)


def test_a_stated_acquisition_share_replaces_the_timing():
    outcome = as_solved(random_fleet(1), parameters())
    scenario = Scenario("test", None, {"acquisition_share.replacements": 0.1})
    row = cost.cost_elements(replace(outcome, inputs=replace(outcome.inputs, scenario=scenario))).filter(
        element="replacements"
    )
    assert row["acquisition_cost"].item() == pytest.approx(0.1 * row["cost"].item())


YEAR_OF_USE = USAGE_HEADER + "NORTH,RIG,2025-01-01,2025-12-31,40000\n"


def rates_of(folder):
    known, _ = modelled(folder)
    return {
        row["item_id"]: row for row in failure_rates(known.given, known, solved(folder).inputs.rates).rows(named=True)
    }


def test_the_correction_is_the_gamma_poisson_posterior_mean(tmp_path):
    failures = "date,item_id,quantity\n2025-03-01,PUMP,30\n"
    rates = rates_of(small(tmp_path, usage=YEAR_OF_USE, failures=failures, settings="reliability.prior_weight = 5"))
    # 40,000 h over 2,000 h is 20 pumps; twice 40,000 h over 10,000 h is 8 valves.
    assert rates["PUMP"]["correction"] == pytest.approx((5 + 30) / (5 + 20))
    assert rates["VALVE"]["correction"] == pytest.approx(5 / (5 + 8))
    assert (
        rates["VALVE"]["unit_hours"],
        rates["VALVE"]["observed_mtbf_hours"],
        rates["VALVE"]["mtbf_upper_hours"],
    ) == (80_000, None, None)
    removals = solved(tmp_path).outcome.plan.demand.installations.removals_per_month
    assert removals[0] == pytest.approx(10 * 500 / 2000 * 35 / 25)


def test_with_no_prediction_the_field_data_stands_alone_even_with_no_failures(tmp_path):
    items = "item_id,repair_level,in_place_fraction\nPUMP,base,0.5\nVALVE,discard,0\n"
    rates = rates_of(
        small(tmp_path, items=items, usage=YEAR_OF_USE, failures="date,item_id,quantity\n2025-03-01,PUMP,10\n")
    )
    assert rates["PUMP"]["corrected_mtbf_hours"] == pytest.approx(4000)
    assert rates["VALVE"]["corrected_mtbf_hours"] == pytest.approx(80_000 / 0.5)
    assert rates["PUMP"]["correction"] is None


def test_planned_hours_stand_in_over_the_months_that_the_failures_span(tmp_path):
    rates = rates_of(small(tmp_path, failures="date,item_id\n2025-01-31,PUMP\n2025-03-01,PUMP\n"))
    assert rates["PUMP"]["unit_hours"] == 3 * (10 * 500 + 4 * 250)


SUB_ITEMS = {
    "items": "item_id,repair_level,mtbf_hours\nPUMP,base,\nVALVE,discard,10000\nSEAL,discard,8000\nMOTOR,depot,4000\n",
    "structure": "parent_id,item_id,quantity\nRIG,PUMP,1\nRIG,VALVE,2\nPUMP,SEAL,2\nPUMP,MOTOR,1\n",
    "prices": "item_id,unit_price\nPUMP,8000\nVALVE,150\nSEAL,20\nMOTOR,2000\n",
}


def test_an_item_with_no_prediction_takes_the_sum_of_its_sub_items(tmp_path):
    assert rates_of(small(tmp_path, SUB_ITEMS))["PUMP"]["predicted_mtbf_hours"] == pytest.approx(
        1 / (2 / 8000 + 1 / 4000)
    )


def test_a_log_that_never_names_sub_items_is_no_evidence_that_they_never_fail(tmp_path):
    folder = small(tmp_path, SUB_ITEMS, usage=YEAR_OF_USE, failures="date,item_id,quantity\n2025-03-01,PUMP,40\n")
    assert rates_of(folder)["SEAL"]["correction"] == 1
    assert solved(folder).inputs.fleet.sub_items.failures_per_repair == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize(("seals", "counted"), [(1, 0), (25, 25)])
def test_records_of_sub_items_count_only_if_they_look_complete(tmp_path, seals, counted):
    failures = f"date,item_id,quantity\n2025-03-01,PUMP,40\n2025-03-01,SEAL,{seals}\n"
    rates = rates_of(small(tmp_path, SUB_ITEMS, usage=YEAR_OF_USE, failures=failures))
    assert rates["SEAL"]["removals"] == counted
    assert (rates["SEAL"]["coverage"], rates["SEAL"]["correction"] > 1) == (
        ("all", True) if counted else ("none", False)
    )
    # The repairs imply 20 motors, so a log with none does not cover them.
    assert (rates["MOTOR"]["coverage"], rates["MOTOR"]["correction"]) == ("none", 1)


def test_a_price_per_hundred_is_divided(tmp_path):
    fleet = solved(
        small(tmp_path, prices="Material;Standard price;Price unit\nPUMP;8000;1\nVALVE;15000;100\n")
    ).inputs.fleet
    assert fleet.items.unit_price.tolist() == [8000, 150]


def test_a_sites_own_labour_rate_and_the_price_in_force_are_used(tmp_path):
    rates = "level,hourly_rate,site_id\nbase,50,\nbase,70,SOUTH\n"
    prices = "item_id,unit_price,effective_date\nPUMP,7000,\nPUMP,8000,2025-06-01\nPUMP,9000,2025-06-02\nVALVE,150,\n"
    fleet = solved(small(tmp_path, labour_rates=rates, prices=prices, settings="study.as_of = 2025-06-01")).inputs.fleet
    assert fleet.sites.hourly_rate.tolist() == [50, 50, 70]  # DEPOT, NORTH, SOUTH
    assert fleet.items.unit_price.tolist() == [8000, 150]
