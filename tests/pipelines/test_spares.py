import shutil

import pytest

from data_contracts.issues import Refusal
from tests.projects import SIX_BASES, query, reasons, run, small, solved, value, write_files

STOCK = "item_id,site_id,quantity\nPUMP,SOUTH,5\nVALVE,DEPOT,1\n"


@pytest.fixture(scope="module")
def simulated_six_bases(tmp_path_factory):
    folder = shutil.copytree(SIX_BASES, tmp_path_factory.mktemp("simulated") / "six")
    return run(write_files(folder, {}, "simulation.replications = 10\n" + (folder / "fleetcost.toml").read_text()))


@pytest.mark.parametrize("project", ["satcom", "simulated_six_bases"])
def test_simulation_agrees_within_half_a_point_in_both_postures(project, request):
    folder = request.getfixturevalue(project)
    gaps = dict(
        query(
            folder,
            "SELECT scenario, max(abs(s.availability - a.availability)) FROM simulated_availability s "
            "JOIN availability a USING (scenario, site_id, system_id) GROUP BY scenario",
        ).rows()
    )
    assert {"baseline", "centralised"} <= gaps.keys()
    assert max(gaps.values()) < 0.005


def test_satcoms_optimised_stock_is_as_available_as_the_rules_for_less(satcom):
    rule, best = (
        query(satcom, f"SELECT spares_cost, availability FROM summary WHERE scenario = '{name}'").row(0)
        for name in ("baseline", "optimised")
    )
    assert best[1] >= rule[1]
    assert best[0] < 0.9 * rule[0]


def test_the_stock_for_any_step_of_the_curve_can_be_read_from_the_buy_list(satcom):
    rows = query(
        satcom,
        "SELECT c.investment, sum(b.quantity * r.unit_price) FROM spares_curve c JOIN buy_list b ON b.scenario = c.scenario "
        "AND b.investment <= c.investment JOIN repair_levels r ON r.scenario = b.scenario AND r.item_id = b.item_id "
        "GROUP BY c.scenario, c.investment",
    )
    assert rows.height > 100
    assert rows[:, 1].to_list() == pytest.approx(rows[:, 0].to_list())


def test_down_time_by_item_sums_to_the_unavailability(six_bases):
    down = value(six_bases, "SELECT sum(waiting_share + hands_on_share) FROM down_time")
    assert down == pytest.approx(value(six_bases, "SELECT sum(1 - availability) FROM availability"))


def test_each_policy_flows_through_to_the_cost(tmp_path):
    settings = (
        '[scenarios.held]\nspares.policy = "current"\n'
        '[scenarios.topped_up.spares]\npolicy = "optimised"\nstart_from_stock = true\nbudget = 600\n'
    )
    run(small(tmp_path, stock=STOCK, settings=settings))
    costs = dict(query(tmp_path, "SELECT scenario, cost FROM cost_elements WHERE element = 'initial_spares'").rows())
    assert costs["held"] == 5 * 8000 + 150
    assert costs["topped_up"] == costs["held"] + 600
    actions = query(
        tmp_path, "SELECT action, item_id, sum(cost) FROM stock_actions WHERE scenario = 'topped_up' GROUP BY ALL"
    ).rows()
    assert {("move", "PUMP", 0), ("buy", "VALVE", 600)} <= set(actions)
    assert query(tmp_path, "FROM stock_actions WHERE scenario = 'held'").is_empty()


def test_an_unreachable_target_gives_the_ceiling_and_its_cause(tmp_path):
    small(tmp_path, settings='[spares]\npolicy = "optimised"\ntarget_availability = 0.9999')
    # 6,000 h a month on 14 systems: 3 pump swaps of 1 h and 1.2 valve swaps of 0.5 h in 10,220 system hours.
    with pytest.raises(Refusal, match=r"ceiling is 99\.9648%.*hands-on.*PUMP \(83%\)"):
        solved(tmp_path)


@pytest.mark.parametrize(
    ("policy", "words"), [("current", "needs the stock table"), ("optimised", "needs spares.budget")]
)
def test_a_policy_without_its_inputs_is_refused(tmp_path, policy, words):
    [found] = reasons(small(tmp_path, settings=f'spares.policy = "{policy}"'))
    assert words in found.message
