"""Every setting. Those with a report symbol and a default other than zero take it from MTR-3057's sample run."""

from typing import Any

from data_contracts.results.cost import ELEMENTS
from data_contracts.results.spares import POLICIES
from data_contracts.schema import FRACTION, MONEY, PRESENT_VALUE, Kind
from data_contracts.settings import text_forms
from data_contracts.settings.kinds import Setting, choice, flag, fraction, number, project_text, whole
from data_contracts.studies import STUDIES

MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_HUBS: dict[str, Any] = {"matters_when": ("maintenance.posture", "centralised")}
_YEARLY = f"{MONEY} per year"

_SECTIONS: dict[str, tuple[Setting, ...]] = {
    "study": (
        project_text("name", "Fleet study", "The title that pages and exports show."),
        project_text("currency", None, "The code or sign of the one currency that all money is in, such as USD."),
        number("life_years", 10, "years", "How long the fleet will run.", "PIUP", trial=15, above=0, maximum=200),
        fraction("discount_rate", 0.0, "The effective yearly rate, net of inflation: 0.035 is 3.5%.", trial=0.035),
        Setting(
            "as_of",
            Kind.DATE,
            "The first day of year 1, whose prices and labour rates apply. Unset, it is today. In a scenario it moves only those.",
        ),
        flag("in_service", False, "Whether deployments with no `start_date` are already owned."),
        *(
            number(name, 0.0, FRACTION, meaning, minimum=-0.5, maximum=1)
            for name, meaning in (
                ("inflation", "The yearly rise in prices in general: 0.02 is 2%. It moves only the nominal costs."),
                ("labour_escalation", "How much faster than that labour rates rise in a year."),
                ("parts_escalation", "The same for the prices of parts, material, vendors' repairs and equipment."),
            )
        ),
        flag(
            "charge_unused_items",
            False,
            "Whether items that no deployed system holds still get training and manuals, as in MTR-3057.",
        ),
    ),
    "maintenance": (
        choice("posture", "local", ("local", "centralised"), "Whether bases use their `repaired_at` hubs."),
        fraction("wearout_fraction", 0.001, "Removals of repairable items that are scrapped.", "WOR", trial=0),
        fraction("beyond_base_fraction", 0.01, "Removals of base-repaired items that go to the depot.", "NRT", trial=0),
        number("base_time_factor", 3.12, "multiplier", "Shop time over `repair_hours` at a base.", "BMF", trial=1),
        number("depot_time_factor", 2.5, "multiplier", "Shop time over `repair_hours` at the depot.", "DMF", trial=1),
        number(
            "base_damage_factor", 1.02, "multiplier", "Extra work from handling at a base.", "KB", trial=1, minimum=1
        ),
        number("hub_damage_factor", 1.12, "multiplier", "The same with hubs.", "KC", trial=1, minimum=1, **_HUBS),
        number("depot_damage_factor", 1.1, "multiplier", "The same at the depot.", "KD", trial=1, minimum=1),
        number("base_repair_days", 7, "days", "From removal to the shelf, by the base's own shop.", "BRCT", trial=0),
        number("hub_cycle_days", 14, "days", "The same by way of a hub.", "CRCT", trial=0, **_HUBS),
        number("depot_cycle_days", 21, "days", "From removal to the depot's shelf.", "DRCT", trial=0),
        number("hub_expedited_hours", 0.75, "hours", "Urgent delivery from a hub.", "TRANC", **_HUBS),
        number(
            "base_shop_hours_per_month", 140, "hours per month", "Working time at a base.", "BAA", trial=730, above=0
        ),
        number(
            "depot_shop_hours_per_month",
            147,
            "hours per month",
            "Working time at the depot.",
            "DAA",
            trial=730,
            above=0,
        ),
    ),
    "spares": (
        choice(
            "policy",
            "backorder_limit",
            POLICIES,
            "The report's rule, the `stock` table, or the optimiser: to a budget or targets, or for the least cost with down time.",
        ),
        number("budget", None, MONEY, "For the optimiser: the most to spend on spares."),
        number(
            "yearly_budget",
            None,
            MONEY,
            "For the optimiser: the most to spend on raising the stock in years 1, 2 and so on. The last figure repeats.",
            many=True,
        ),
        number(
            "lifetime_confidence",
            0.95,
            FRACTION,
            "The chance with which an item's last order must last the rest of the life.",
            above=0,
            maximum=0.999999,
        ),
        fraction("target_availability", None, "For the optimiser, in place of a budget: the fleet's average to reach."),
        fraction("min_availability", None, "For the optimiser: the least for every kind of system at every site."),
        fraction(
            "target_fill_rate", None, "For the optimiser: the share of removals from systems to meet from the shelf."
        ),
        number(
            "non_critical_fill_rate",
            0.9,
            FRACTION,
            "For the optimiser and the curve: the fill rate of an item at a site where it stops no system.",
            maximum=0.9999,
        ),
        flag(
            "level_scheduled_removals",
            True,
            "Whether planners spread scheduled removals evenly. If not, they come at random and need safety stock too.",
            trial=False,
        ),
        number("order_cost", 0, MONEY, "Placing and receiving one order for new units."),
        fraction(
            "holding_rate", 0, "The yearly cost of keeping a spare, over its price. With `order_cost`, it sets batches."
        ),
        flag(
            "start_from_stock",
            False,
            "Whether the `stock` table's units are free, so that only purchases count as investment.",
        ),
        number(
            "backorder_limit",
            0.1,
            "units",
            "Expected backorders allowed per item and site.",
            "AX",
            trial=0.05,
            minimum=1e-9,
        ),
        flag("expediting", True, "Whether the report's routine hurries a unit that a system is waiting for."),
        flag(
            "purchase_lead_times",
            True,
            "Whether the depot's stock must cover the time to buy replacements.",
            trial=False,
        ),
    ),
    "reliability": (
        number(
            "prior_weight",
            None,
            "removals",
            "How many removals a prediction is worth. Unset, it is fitted across the items, or is 2 with too few.",
        ),
        number(
            "prediction_bias",
            None,
            "multiplier",
            "How many times as often as predicted the items fail as a whole. Unset, it is fitted if `prior_weight` is, or is 1.",
            above=0,
        ),
        number(
            "half_life_months",
            None,
            "months",
            "Field data this old counts half. Unset, the records choose it; a million keeps them all alike.",
            above=0,
        ),
        choice(
            "demand",
            "fitted",
            ("fitted", "poisson"),
            "Whether stock and availability allow for lumps and for doubt about the rates, or take demand as Poisson.",
        ),
        flag(
            "sub_items_recorded",
            None,
            "Whether `failures` lists all removals of sub-items. Unset, that is judged for each item.",
            per_scenario=False,
        ),
        flag(
            "depot_recorded",
            None,
            "Set it to false if the sub-items in `failures` are only those that the bases' shops took out.",
            per_scenario=False,
        ),
        choice(
            "backtest_period", "quarter", tuple(MONTHS_IN), "The period of the backtest and alerts.", per_scenario=False
        ),
        fraction(
            "false_alarm_rate", 0.05, "The chance of any false reliability alert in a period.", per_scenario=False
        ),
    ),
    "multipliers": (
        number(
            "operating_hours",
            1,
            "multiplier",
            "On all planned hours, km and cycles, as for a surge. Past use is untouched.",
            above=0,
            maximum=1000,
        ),
        number("failure_rates", 1, "multiplier", "On all failure rates, after correction.", above=0, maximum=1000),
        number(
            "prices",
            1,
            "multiplier",
            "On the prices of items, material and support equipment.",
            above=0,
            maximum=1000,
        ),
        number("transport_times", 1, "multiplier", "On routine and expedited shipping times.", maximum=1000),
    ),
    "repair": (
        number(
            "time_limit_seconds",
            30,
            "seconds",
            "How long the whole search for the `auto` items' levels may take.",
            maximum=86_400,
        ),
        fraction("gap", 0.0005, "It stops once it is this near the least cost possible."),
        flag(
            "reconsider_levels",
            False,
            "Treat `base` and `depot` items as `auto`. A `discard` item may have no repair data, so it stays.",
        ),
    ),
    "simulation": (
        whole(
            "replications", 0, "runs", "Simulated histories that check the network model. 0 is none.", maximum=10_000
        ),
        number(
            "years",
            None,
            "years",
            "The length of each after its warm-up. Unset, enough for 300,000 failures, from 1 to 500.",
            above=0,
            maximum=100_000,
        ),
        whole("seed", 1, "number", "The same seed gives the same histories."),
    ),
    "uncertainty": (
        whole(
            "samples",
            0,
            "number",
            "Draws behind the ranges. 0 is none; 1,000 is plenty for most decisions.",
            maximum=100_000,
        ),
        whole("seed", 1, "number", "The same seed gives the same draws."),
        *(
            setting
            for name, words in (
                ("price", "a price"),
                ("labour_rate", "a labour rate"),
                ("pipeline_time", "a repair or resupply time"),
            )
            for setting in (
                number(
                    f"{name}_low", 1, "multiplier", f"The least that {words} could be, over its estimate.", maximum=1
                ),
                number(
                    f"{name}_high",
                    1,
                    "multiplier",
                    f"The most that {words} could be, over its estimate.",
                    minimum=1,
                    maximum=100,
                ),
            )
        ),
        fraction(
            "fleet_wide_share",
            0.5,
            "How much of each of those ranges moves as one across the fleet. At 0, errors cancel.",
        ),
        number("life_cycle_budget", None, PRESENT_VALUE, "For the chance of staying within it."),
        fraction("target_availability", None, "For the chance of reaching it. Unset, `spares.target_availability`."),
        number(
            "sensitivity_step",
            0.1,
            FRACTION,
            "How far each kind of input is moved for the tornado chart.",
            above=0,
            maximum=0.9,
        ),
    ),
    "training": (
        number("equipment_cost", 0, MONEY, "Training equipment.", "TE"),
        number("operator_initial_cost", 0, MONEY, "Training the first operators.", "TOPI"),
        number("operator_yearly_cost", 0, _YEARLY, "Training their replacements.", "TOPR"),
        number("course_cost_per_week", 0, f"{MONEY} per week", "Teaching one of the first technicians.", "TCMW"),
        number("student_pay_per_week", 0, f"{MONEY} per week", "That technician's pay meanwhile.", "PAL"),
        number("base_course_cost", 0, MONEY, "Training one replacement technician for a base.", "TCMB"),
        number("depot_course_cost", 0, MONEY, "The same for the depot.", "TCMD"),
    ),
    "inventory": (
        number("item_cost_per_year", 0, _YEARLY, "Managing one stock line.", "IMC"),
        number("site_cost_per_year", 0, _YEARLY, "Carrying one stock line at one base.", "SA"),
    ),
    "technical_data": (
        number("fleet_pages", 0, "pages", "Manual pages for the fleet as a whole.", "TDSP"),
        number("cost_per_page", 0, MONEY, "Writing one page.", "ACPP"),
        number("reproduction_per_page", 0, MONEY, "Copying and sending out one page.", "TDP"),
        number("upkeep_per_page_year", 0, _YEARLY, "Keeping one page current.", "TDU"),
    ),
    "acquisition_share": tuple(
        fraction(element, None, f"{label}: the share to call acquisition. Unset, what is spent up front.", "1 - OSP")
        for element, label in ELEMENTS.items()
    ),
    **{study.name: study.settings for study in STUDIES},
    "history": (
        whole("keep_runs", 100, "runs", "Runs whose headline results are kept.", minimum=1, per_scenario=False),
    ),
    "service": (
        project_text(
            "schedule",
            None,
            'When `serve` also runs, as a cron line such as "0 6 * * *". Unset, never.',
            text_forms.cron,
        ),
        project_text(
            "time_zone",
            "UTC",
            "Of the schedule and of today's date, such as Europe/London. With neither this nor a schedule, today is the machine's.",
            text_forms.time_zone,
        ),
        project_text(
            "webhook_url",
            None,
            "Where to post a notice when a run is refused, fails or raises a new alert. Unset, nothing is sent.",
            text_forms.web_address,
        ),
        number(
            "settle_seconds",
            10,
            "seconds",
            "How long the files must lie unchanged before a run.",
            maximum=3600,
            per_scenario=False,
        ),
    ),
    "files": (
        fraction("max_bad_fraction", 0.05, "More bad field records than this stop the run.", per_scenario=False),
        choice(
            "date_order",
            None,
            ("day_first", "month_first"),
            "How to read 01/02/2025 in a file whose own dates leave it open.",
            per_scenario=False,
        ),
        choice(
            "decimal_mark",
            None,
            ("point", "comma"),
            "How to read 1.234 or 1,234 in a file whose own numbers leave it open.",
            per_scenario=False,
        ),
        project_text(
            "encoding",
            None,
            "The encoding of text files that are not Unicode. Unset, it is Windows-1252.",
            text_forms.encoding,
        ),
    ),
}

SETTINGS: dict[str, Setting] = {
    f"{section}.{setting.name}": setting for section, settings in _SECTIONS.items() for setting in settings
}
"""By full name, such as `study.life_years`."""

PER_FILE = ("date_order", "decimal_mark", "encoding")
"""The `files` settings that `[files.overrides."PATTERN"]` can set for some files alone."""
