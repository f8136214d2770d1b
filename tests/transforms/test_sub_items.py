"""Sub-items beside each other feature. The fleet runs 120,000 hours a year for 10 years."""

import pytest

from tests.projects import NOTHING_LOST, a_years_log, one_base, rates_by_item, result, solved, verdict
from transforms.results.uncertainty import uncertainty_tables
from transforms.workers import Workers

HEADER = "item_id,repair_level,mtbf_hours,repair_hours,lead_time_days\n"


def removals(folder, scenario=0):
    return result(solved(folder, scenario), "repair_levels", "item_id", "removals_per_year")


def coverage(folder):
    return {item: row["coverage"] for item, row in rates_by_item(folder).items()}


def test_a_parents_stated_material_does_not_make_its_sub_items_free(tmp_path):
    items = (
        "item_id,repair_level,mtbf_hours,repair_hours,repair_material_cost\nLRU,base,1000,2,50\nCARD,auto,1000,3,100\n"
    )
    tester = {
        "support_equipment": "equipment_id,unit_price\nTESTER,80000\n",
        "support_equipment_use": "item_id,equipment_id\nCARD,TESTER\n",
    }
    found = solved(one_base(tmp_path, items, "S,LRU,1 LRU,CARD,1", "LRU,40000 CARD,15000", NOTHING_LOST, **tester))
    card = result(found, "repair_levels").row(0, named=True)
    assert card["repair_level"] == "base"
    # Discarding saves the tester and 280 a repair, and costs 1,200 cards. Its longer pipeline takes 4 more spares.
    assert card["extra_cost_discard"] == pytest.approx(1200 * (15000 - 280) - 80000, rel=0.005)
    replaced = result(found, "costs").filter(element="replacements")
    assert dict(replaced.select("item_id", "cost").rows()) == pytest.approx({"LRU": 1200 * 50, "CARD": 1200 * 280})


def test_a_sub_items_swaps_and_service_are_paid_for(tmp_path):
    items = (
        "item_id,repair_level,mtbf_hours,repair_hours,remove_replace_hours,scheduled_hours,scheduled_interval_months\n"
        "LRU,base,1000,1,0,0,\nFILTER,discard,1000,0,3,4,1\n"
    )
    found = solved(one_base(tmp_path, items, "S,LRU,1 LRU,FILTER,1", "LRU,10000 FILTER,50", NOTHING_LOST))
    [row] = result(found, "costs").filter(element="on_equipment_repair").rows(named=True)
    assert (row["item_id"], row["system_id"], row["site_id"]) == ("FILTER", "S", "A")
    assert row["cost"] == pytest.approx(20 * 4 * 120 * 60 + 1200 * 3 * 60)
    assert result(found, "shops", "site_id", "hours_per_month")["A"] == pytest.approx(10 * (1 + 3))


def test_a_card_that_comes_out_at_the_depot_is_repaired_there_and_shipped_nowhere(tmp_path):
    items = "item_id,repair_level,mtbf_hours,repair_hours,weight_kg\nLRU,depot,1000,1,0\nCARD,base,1000,2,5\n"
    places = {"sites": "site_id,region\nA,far\n", "regions": "region,shipping_cost_per_kg\nfar,9\n"}
    found = solved(one_base(tmp_path, items, "S,LRU,1 LRU,CARD,1", "LRU,9000 CARD,700", NOTHING_LOST, **places))
    assert result(found, "cost_elements", "element", "cost")["replacements"] == pytest.approx(1200 * 2 * 85)


@pytest.mark.parametrize("log", [{}, {"LRU": 120}, {"CARD": 120}, {"LRU": 120, "CARD": 120}])
def test_a_parent_mended_in_place_half_the_time_gives_up_as_many_cards_with_a_log_as_without(tmp_path, log):
    items = "item_id,repair_level,mtbf_hours,repair_hours,in_place_fraction\nLRU,base,500,2,0.5\nCARD,discard,500,0,0\n"
    files = a_years_log(**log) if log else {}
    folder = one_base(tmp_path, items, "S,LRU,1 LRU,CARD,1", "LRU,20000 CARD,3000", NOTHING_LOST, **files)
    assert removals(folder) == pytest.approx({"LRU": 120, "CARD": 120})


COMMON = (HEADER + "LRU,base,500,1,30\nCARD,discard,2000,0,30\n", "S,LRU,1 S,CARD,1 LRU,CARD,4", "LRU,10000 CARD,1000")


@pytest.mark.parametrize(
    ("setting", "logged", "covers"),
    [("true", 300, "all"), ("false", 60, "systems"), (None, 300, "all"), (None, 60, "systems")],
)
def test_an_item_fitted_directly_and_inside_another_is_counted_once(tmp_path, setting, logged, covers):
    stated = f"reliability.sub_items_recorded = {setting}\n" if setting else ""
    folder = one_base(tmp_path, *COMMON, NOTHING_LOST + stated, **a_years_log(LRU=240, CARD=logged))
    assert removals(folder)["CARD"] == pytest.approx(5 * 120_000 / 2000)
    assert coverage(folder)["CARD"] == covers
    assert verdict(folder).issues["message"].str.contains("records of CARD are read as").any() == (setting is None)


@pytest.mark.parametrize(("depot", "cards"), [("false", 120), ("true", 120 * 62 / 122), (None, 120 * 62 / 122)])
def test_a_log_that_is_said_to_be_complete_may_still_leave_out_the_depot(tmp_path, depot, cards):
    items = (
        "item_id,repair_level,mtbf_hours,repair_hours,beyond_base_fraction\nLRU,base,1000,1,0.5\nCARD,discard,1000,0,\n"
    )
    stated = "reliability.sub_items_recorded = true\n" + (f"reliability.depot_recorded = {depot}\n" if depot else "")
    log = a_years_log(LRU=120, CARD=60)
    folder = one_base(tmp_path, items, "S,LRU,1 LRU,CARD,1", "LRU,9000 CARD,300", NOTHING_LOST + stated, **log)
    assert removals(folder)["CARD"] == pytest.approx(cards)
    assert verdict(folder).issues["message"].str.contains("bases' shops alone").any() == (depot is None)


def test_a_common_item_that_is_merely_worse_is_not_taken_for_shop_records(tmp_path):
    folder = one_base(tmp_path, *COMMON, NOTHING_LOST, **a_years_log(LRU=240, CARD=150))
    assert removals(folder)["CARD"] == pytest.approx(60 * 152 / 62 + 240)


TWO_SHOPS = HEADER + "L1,base,1000,2,60\nC1,discard,1000,0,60\nL2,depot,2000,2,60\nC2,discard,2000,0,60\n"
PRICES = "L1,5000 C1,200 L2,30000 C2,6000"


def test_a_log_of_the_bases_cards_leaves_the_depots_as_predicted(tmp_path):
    folder = one_base(
        tmp_path, TWO_SHOPS, "S,L1,1 S,L2,1 L1,C1,1 L2,C2,1", PRICES, NOTHING_LOST, **a_years_log(L1=120, C1=120, L2=60)
    )
    assert result(solved(folder), "repair_levels", "item_id", "repair_material_cost")["L2"] == pytest.approx(6000)
    assert coverage(folder) == {"L1": "systems", "C1": "all", "L2": "systems", "C2": "none"}


def test_a_card_that_both_shops_use_and_only_the_base_logs_keeps_its_demand(tmp_path):
    structure = "S,L1,1 S,L2,1 L1,C2,1 L2,C2,1"
    folder = one_base(tmp_path, TWO_SHOPS, structure, PRICES, NOTHING_LOST, **a_years_log(L1=120, L2=60, C2=60))
    assert (removals(folder)["C2"], coverage(folder)["C2"]) == (pytest.approx(120), "base_shops")


def test_a_logged_card_keeps_its_rate_below_an_unlogged_module_in_a_parent_that_is_worse(tmp_path):
    items = HEADER + "LRU,base,1000,1,0\nMOD,base,1000,1,0\nCARD,discard,1000,0,0\n"
    settings = NOTHING_LOST + "reliability.prior_weight = 0\n"
    log = a_years_log(LRU=360, CARD=300)
    folder = one_base(tmp_path, items, "S,LRU,1 LRU,MOD,1 MOD,CARD,1", "LRU,9 MOD,5 CARD,1", settings, **log)
    assert removals(folder) == pytest.approx({"LRU": 360, "MOD": 360, "CARD": 300})


def test_a_scenario_that_scraps_more_does_not_reread_the_log(tmp_path):
    settings = NOTHING_LOST + "[scenarios.worn]\nmaintenance.wearout_fraction = 0.5\n"
    folder = one_base(tmp_path, TWO_SHOPS, "S,L1,1 L1,C1,1", PRICES, settings, **a_years_log(L1=120, C1=120))
    assert removals(folder, 1)["C1"] == pytest.approx(60)


@pytest.mark.parametrize(("listed", "expected"), [("", 60), ("no", 60), ("yes", 60 * 2 / 62)])
def test_an_item_that_the_log_never_mentions_keeps_its_prediction_unless_it_is_said_to_be_covered(
    tmp_path, listed, expected
):
    items = f"item_id,repair_level,mtbf_hours,in_failure_log\nNEW,discard,2000,{listed}\nFAN,discard,2000,\n"
    folder = one_base(tmp_path, items, "S,NEW,1 S,FAN,1", "NEW,5000 FAN,100", **a_years_log(FAN=60))
    assert removals(folder)["NEW"] == pytest.approx(expected)


def test_a_card_that_is_said_to_be_left_out_casts_no_doubt_on_the_others(tmp_path):
    items = (
        "item_id,repair_level,mtbf_hours,in_failure_log\n"
        "LRU,base,1000,\nC1,discard,10000,\nC2,discard,10000,\nC3,discard,1250,no\n"
    )
    structure, log = "S,LRU,1 LRU,C1,1 LRU,C2,1 LRU,C3,1", a_years_log(LRU=120, C1=12, C2=4)
    folder = one_base(tmp_path, items, structure, "LRU,900 C1,9 C2,9 C3,9", NOTHING_LOST, **log)
    assert coverage(folder) == {"LRU": "systems", "C1": "all", "C2": "all", "C3": "none"}


def test_a_chip_does_not_fall_because_more_of_its_boards_go_unopened_to_a_vendor(tmp_path):
    items = (
        "item_id,repair_level,mtbf_hours,beyond_base_fraction,depot_repair_price,in_failure_log\n"
        "LRU,depot,1000,,,\nBOARD,base,1000,0.5,70,no\nCHIP,discard,2000,,,\n"
    )
    structure, log = "S,LRU,1 S,BOARD,1 LRU,BOARD,1 BOARD,CHIP,1", a_years_log(LRU=240, CHIP=30)
    settings = NOTHING_LOST + "[reliability]\nprior_weight = 1e-6\n"
    found = removals(one_base(tmp_path, items, structure, "LRU,900 BOARD,90 CHIP,9", settings, **log))
    assert found == pytest.approx({"LRU": 240, "BOARD": 120 + 240, "CHIP": 30})


def test_silence_counts_where_the_whole_fleet_is_far_better_than_predicted(tmp_path):
    items = "item_id,repair_level,mtbf_hours\nNEW,discard,2000\nFAN,discard,2000\n"
    folder = one_base(tmp_path, items, "S,NEW,1 S,FAN,1", "NEW,5000 FAN,100", **a_years_log(FAN=3))
    assert removals(folder)["NEW"] == pytest.approx(60 * 2 / 62)


def test_an_unlogged_card_has_the_range_of_the_material_that_it_stands_for(tmp_path):
    ranges = []
    for name, material, structure in (("card", 0, "S,LRU,1 LRU,CARD,1"), ("material", 2000, "S,LRU,1")):
        items = f"item_id,repair_level,mtbf_hours,repair_hours,repair_material_cost\nLRU,base,1000,1,{material}\nCARD,discard,1000,0,\n"
        log = a_years_log(1_200_000, LRU=1200)
        found = solved(
            one_base(tmp_path / name, items, structure, "LRU,5000 CARD,2000", "uncertainty.samples = 60", 200, **log)
        )
        cards_held = result(found, "spares", "item_id", "cost").get("CARD", 0)
        cost_ranges, *_, sensitivities, _ = uncertainty_tables([found], Workers(), lambda _: None)
        assert "CARD" not in sensitivities["item_id"]
        ranges.append([each - cards_held for each in cost_ranges.select("p10", "p90").row(0)])
    assert ranges[0] == pytest.approx(ranges[1])
    assert ranges[0] == pytest.approx([27e6, 29e6], rel=0.02)


@pytest.mark.parametrize(("card_mtbf", "cards"), [(2000, 60), (1000, 120), (500, 120)])
@pytest.mark.parametrize("logged", [False, True])
def test_sound_parents_do_not_hide_their_sub_items_failures(tmp_path, card_mtbf, cards, logged):
    """Of 240 removals a year 120 are faulty. They hold all the cards that fail, but no more than one each."""
    items = f"item_id,repair_level,mtbf_hours,repair_hours,no_fault_found_fraction\nLRU,base,500,1,0.5\nCARD,discard,{card_mtbf},0,\n"
    log = a_years_log(LRU=240, CARD=cards) if logged else {}
    folder = one_base(tmp_path, items, "S,LRU,1 LRU,CARD,1", "LRU,9000 CARD,700", NOTHING_LOST, **log)
    assert (removals(folder)["CARD"], rates_by_item(folder)["CARD"]["correction"]) == pytest.approx((cards, 1))


def test_sub_items_that_are_logged_at_the_depot_count(tmp_path):
    log = a_years_log() | {"failures": "date,item_id,site_id,quantity\n2025-03-01,L2,A,60\n2025-03-01,C2,DEPOT,45\n"}
    folder = one_base(
        tmp_path, TWO_SHOPS, "S,L2,1 L2,C2,1", PRICES, NOTHING_LOST + "reliability.prior_weight = 0", **log
    )
    assert removals(folder)["C2"] == pytest.approx(45)


def test_an_item_whose_cost_is_in_its_sub_items_is_among_the_savings(tmp_path):
    items = (
        HEADER + "".join(f"{name},discard,2000,0,0\n" for name in "ABCD") + "R,base,2000,1,0\nCARD,discard,2000,0,0\n"
    )
    log = a_years_log(**dict.fromkeys("ABCDR", 120))
    structure, prices = "S,A,1 S,B,1 S,C,1 S,D,1 S,R,1 R,CARD,1", "A,900 B,800 C,700 D,600 R,9000 CARD,8000"
    found = solved(one_base(tmp_path, items, structure, prices, NOTHING_LOST + "reliability.prior_weight = 0", **log))
    first = result(found, "reliability_savings").row(0, named=True)
    assert (first["item_id"], first["saving"]) == ("R", pytest.approx(600 * (8000 + 60), rel=0.01))


def test_a_fit_that_is_written_as_two_dated_rows_expects_the_same_sub_items(tmp_path):
    tables = a_years_log(LRU=200, CARD=120) | {
        "environments": "environment,reliability_factor\nHARSH,1\n",
        "item_reliability": "item_id,environment,mtbf_hours\nLRU,HARSH,250\n",
        "deployments": "site_id,system_id,quantity,operating_hours_per_month\nA,S,20,500\nA,T,5,500\n",
    }
    items = (
        "item_id,repair_level,mtbf_hours,repair_hours,no_fault_found_fraction\nLRU,base,500,1,0.5\nCARD,discard,600,,\n"
    )
    folder, expected = one_base(tmp_path, items, "", "LRU,1000 CARD,100", **tables), []
    (folder / "inputs" / "systems.csv").write_text("system_id,environment\nS,\nT,HARSH\n")
    for fits in ("S,LRU,1,,\n", "S,LRU,1,,2025-06-30\nS,LRU,1,2025-07-01,\n"):
        rows = f"parent_id,item_id,quantity,start_date,end_date\n{fits}T,LRU,1,,\nLRU,CARD,1,,\n"
        (folder / "inputs" / "structure.csv").write_text(rows)
        expected.append(rates_by_item(folder)["CARD"]["expected_removals"])
    assert expected[1] == pytest.approx(expected[0])
