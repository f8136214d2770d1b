"""The chances, times and prices that units.md gives one unit, in one scenario. Times are in hours."""

from functools import cached_property

from tests.laws.fleets.fleet import BASELINE, SCHEDULED_JOBS
from tests.laws.judge import schedule
from tests.laws.judge.learned import Job
from tests.laws.judge.rates import Rates, units_within

HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_YEAR = 24, 730, 8760
LEVELS = ("base", "depot", "discard")
SHOP, DEPOT, SCRAPPED = "shop", "depot", "scrapped"

# From settings.md and inputs.md. A setting that is not here starts at 0.
_DEFAULT_SETTINGS = {
    "study.life_years": 10,
    "maintenance.posture": "local",
    "maintenance.wearout_fraction": 0.001,
    "maintenance.beyond_base_fraction": 0.01,
    "maintenance.base_time_factor": 3.12,
    "maintenance.depot_time_factor": 2.5,
    "maintenance.base_damage_factor": 1.02,
    "maintenance.hub_damage_factor": 1.12,
    "maintenance.depot_damage_factor": 1.1,
    "maintenance.base_repair_days": 7,
    "maintenance.hub_cycle_days": 14,
    "maintenance.depot_cycle_days": 21,
    "maintenance.base_shop_hours_per_month": 140,
    "maintenance.depot_shop_hours_per_month": 147,
    "spares.purchase_lead_times": True,
    "spares.level_scheduled_removals": True,
    "multipliers.operating_hours": 1,
    "multipliers.failure_rates": 1,
    "multipliers.prices": 1,
    "multipliers.transport_times": 1,
}
_DEFAULT_REGION = {"order_ship_days": 14, "shipping_cost_per_kg": 0, "packed_weight_ratio": 1.285}


def nearest_level(row):
    if row["repair_level"] != "auto":
        return row["repair_level"]
    return next(level for level in LEVELS if row.get(f"allow_{level}", True))


class Figures:
    def __init__(self, fleet, scenario=BASELINE, levels=None, corrections=None, jobs=None, lumps=None):
        """`lumps` are the items' variance-to-mean ratios, with what they take from their parents."""
        self.corrections, self._jobs, self._lumps = corrections or {}, jobs or {}, lumps or {}
        self.fleet, self.items, self.depot = fleet, fleet.items, fleet.depot
        self._settings = _DEFAULT_SETTINGS | fleet.settings | fleet.scenarios.get(scenario, {})
        self.levels = {item: nearest_level(row) for item, row in self.items.items()} | (levels or {})
        self.sites = {self.depot: {}} | fleet.by("sites", "site_id")
        self.systems = fleet.by("systems", "system_id")
        self._prices, self._regions = fleet.by("prices", "item_id"), fleet.by("regions", "region")
        self._labour = {row.get("site_id", row["level"]): row["hourly_rate"] for row in fleet.tables["labour_rates"]}
        self._centralised = self.setting("maintenance.posture") == "centralised"
        self.rates = Rates(Figures(fleet) if levels or scenario != BASELINE else self, corrections or {})

    def for_fleet(self, fleet, scenario, levels, corrections):
        """The same fleet on another day, or as a scenario leaves it. What the log says of each item's life stands."""
        figures = Figures(fleet, scenario, levels, corrections, self._jobs, self._lumps)
        figures.rates._shortening = lambda item: self.rates._shortening(item) if item in self.items else 1
        return figures

    def with_free_parts(self):
        self._settings["multipliers.prices"] = 0
        return self

    def setting(self, name):
        return self._settings.get(name, 0)

    def cell(self, item, column, default=0):
        return self.items[item].get(column, default)

    def _own_or_setting(self, item, name):
        return self.cell(item, name, self.setting(f"maintenance.{name}"))

    # In the system

    def streams_at(self, factors):
        """Each deployment's row, an item fitted directly, and its failures and scheduled removals in each calendar hour.

        The item's failures are so many times their estimate.
        """
        fleet, pace, found = self.fleet, self.setting("multipliers.operating_hours"), []
        for item in self.items:
            rows = [row for row in fleet.tables["deployments"] if item in fleet.contents(row["system_id"])]
            rates = [
                (row, self.rates.in_system(item, row) * self.setting("multipliers.failure_rates") * pace)
                for row in rows
            ]
            factor = schedule.for_failures_times(fleet, item, rates, factors.get(item, 1), pace)
            for row, rate in rates:
                units = row["quantity"] * fleet.contents(row["system_id"])[item] / HOURS_PER_MONTH
                found.append(
                    (row, item, *(units * each for each in schedule.under_limit(fleet, item, row, rate * factor, pace)))
                )
        return found

    @cached_property
    def streams(self):
        return self.streams_at({})

    def failure_streams(self):
        return [(row, item, failures) for row, item, failures, _ in self.streams]

    def scheduled_streams(self):
        """With the task that takes them off."""
        pace = self.setting("multipliers.operating_hours")
        return [
            (row, item, rate, schedule.first_limit(self.fleet, item, row, pace))
            for row, item, _, rate in self.streams
            if rate
        ]

    def task_streams(self):
        """Each deployment's row, a task that replaces nothing, the units in one system, and how often in an hour it is due."""
        for row in self.fleet.tables["deployments"]:
            for item, units in {None: 1, **units_within(self.fleet, row["system_id"])}.items():
                for task in schedule.tasks_of(self.fleet, row["system_id"], item, False):
                    due = schedule.times_due(task, row, self.setting("multipliers.operating_hours"))
                    yield row, task, units, due / HOURS_PER_MONTH

    def task_payments(self, task, site):
        yield "on_equipment_repair", task.get("labour_hours", 0) * self.hourly_rate(site)
        yield "replacements", task.get("material_cost", 0) * self.setting("multipliers.prices")

    def positions(self, item, system):
        """How many it has, and how many of them it needs."""
        [link] = [row for row in self.fleet.tables["structure"] if (row["parent_id"], row["item_id"]) == (system, item)]
        return link["quantity"], link.get("needed", link["quantity"])

    def chance_of_stopping(self, item, system):
        """That a failure or removal puts its position out, where that matters."""
        return self.cell(item, "critical_fraction", 1) * (self.positions(item, system)[1] > 0)

    def service_streams(self):
        """Likewise for items at any depth, with their hours of servicing."""
        for row in self.fleet.tables["deployments"]:
            for item, units in units_within(self.fleet, row["system_id"]).items():
                interval = self.cell(item, "scheduled_interval_months", 1) * HOURS_PER_MONTH
                preventive = self.cell(item, "preventive_labour_ratio") * self._running_share(row)
                yield row, item, row["quantity"] * units * (self.cell(item, "scheduled_hours") / interval + preventive)

    def _running_share(self, deployment):
        return deployment["operating_hours_per_month"] * self.setting("multipliers.operating_hours") / HOURS_PER_MONTH

    def hands_on_hours(self, item, system, in_place):
        """Down time, besides any wait for a spare."""
        columns = ["in_place_hours"] if in_place else ["delivery_hours", "remove_replace_hours"]
        hours = sum(self.cell(item, column) for column in columns) + self.systems[system].get("checkout_hours", 0)
        mean, trust = (0, 0) if in_place else self._jobs.get(item, Job()).down_hours
        return hours * (1 - trust) + mean * trust / (self.cell(item, "critical_fraction", 1) or 1)

    def lumpiness(self, item):
        return 1 if self.setting("reliability.demand") == "poisson" else self.cell(item, "variance_to_mean", 1)

    def bunching(self, parent, item):
        """The variance-to-mean ratio of the number of that sub-item which one repair takes."""
        return max(self.lumpiness(item) / self._lumps.get(parent, 1), 1)

    # By its records

    def _is_as_recorded(self, item):
        """It is still thrown away, sent to a vendor, or repaired by the fleet's own people."""
        own = {"base"} if self.has_vendor(item) else {"base", "depot"}
        now, then = self.levels[item], nearest_level(self.items[item])
        return now == then or {now, then} <= own

    def job(self, item):
        return self._jobs.get(item, Job()) if self._is_as_recorded(item) else Job()

    def left_as_run(self, item):
        """Any records keep it out of its parent's, at whatever level."""
        return self._jobs.get(item, Job()).modelled

    def scheduled_job(self, item):
        """The element and the money that its records put in place of a scheduled removal's, and the share that is left."""
        record, discarded = self.fleet.by(SCHEDULED_JOBS, "item_id").get(item), self.levels[item] == "discard"
        is_covered = item in self.corrections and self.corrections[item].coverage != "none"
        if not (record and is_covered and self._is_as_recorded(item)):
            return "replacements", 0, 1
        trust, mean = (
            min(record["quantity"] / 5, 1),
            record["cost"] / record["quantity"] * self.setting("multipliers.prices"),
        )
        return "replacements" if discarded else "off_equipment_repair", trust * mean, 1 - trust

    def _recorded_hours(self, item):
        """On the swap, and in a shop."""
        hours = self.job(item).labour_hours[0]
        swap = hours if self.levels[item] == "discard" else min(hours, self.cell(item, "remove_replace_hours"))
        return swap, hours - swap

    def swap_workload(self, item):
        trust = self.job(item).labour_hours[1]
        return self.cell(item, "remove_replace_hours") * (1 - trust) + self._recorded_hours(item)[0] * trust

    def repair_workload(self, item, shop):
        trust, repaired = self.job(item).labour_hours[1], 1 - self.fates(item, self.depot)[SCRAPPED]
        return self.shop_hours(item, shop) * (1 - trust) + (trust and trust * self._recorded_hours(item)[1] / repaired)

    def recorded_payments(self, item, site, inside, swapped=True):
        """Each element, and what one removal adds to it."""
        job, prices, (swap, in_shop) = self.job(item), self.setting("multipliers.prices"), self._recorded_hours(item)
        rest, repair = 1 - job.cost[1], "replacements" if inside else "off_equipment_repair"
        shop = self.depot if self.levels[item] == "depot" and not self.has_vendor(item) else self.shop_of(site)
        if job != Job():
            yield "on_equipment_repair", rest * job.labour_hours[1] * swap * self.hourly_rate(site) * swapped
            yield repair, rest * job.labour_hours[1] * in_shop * self.hourly_rate(shop)
            yield "replacements", rest * job.parts_cost[1] * job.parts_cost[0] * prices
            yield "replacements" if self.levels[item] == "discard" else repair, job.cost[1] * job.cost[0] * prices

    # Its fate

    def fates(self, item, site):
        """The chance of each, for a unit that comes out at `site`."""
        level, scrapped = self.levels[item], self._own_or_setting(item, "wearout_fraction")
        if level == "discard":
            return {SCRAPPED: 1}
        if level == "depot" or site == self.depot:
            return {DEPOT: 1 - scrapped, SCRAPPED: scrapped}
        beyond = min(self._own_or_setting(item, "beyond_base_fraction"), 1 - scrapped)
        return {SHOP: 1 - scrapped - beyond, DEPOT: beyond, SCRAPPED: scrapped}

    def chance_sound(self, item):
        return min(1, self.cell(item, "no_fault_found_fraction") / (1 - self._own_or_setting(item, "wearout_fraction")))

    def chances_of_opening(self, item, site):
        """By place: that a unit which fails at `site` is taken apart there."""
        fates, faulty = (
            self.fates(item, site),
            (1 - self.cell(item, "in_place_fraction")) * (1 - self.chance_sound(item)),
        )
        return {
            "base": faulty * fates.get(SHOP, 0),
            "depot": faulty * fates.get(DEPOT, 0) * (not self.has_vendor(item)),
        }

    # In the shop

    def shop_of(self, site):
        hub = self.sites[site].get("repaired_at")
        return self.shop_of(hub) if hub and self._centralised else site

    def damage_factor(self, shop):
        kind = "depot" if shop == self.depot else "hub" if self._centralised else "base"
        return self.setting(f"maintenance.{kind}_damage_factor")

    def shop_hours(self, item, shop):
        time_factor = self.setting(f"maintenance.{'depot' if shop == self.depot else 'base'}_time_factor")
        return self.cell(item, "repair_hours") * time_factor * self.damage_factor(shop)

    def hourly_rate(self, site):
        general = self._labour.get("depot" if site == self.depot else "base", self._labour["base"])
        return self._labour.get(site, general)

    def price(self, item):
        return self._prices[item]["unit_price"] * self.setting("multipliers.prices")

    def material_cost(self, item):
        return self.cell(item, "repair_material_cost") * self.setting("multipliers.prices")

    def has_vendor(self, item):
        return "depot_repair_price" in self.items[item]

    def vendor_price(self, item):
        return self.cell(item, "depot_repair_price") * self.setting("multipliers.prices")

    def shipping_cost(self, item, site, fate):
        shop = self.shop_of(site)
        trips = 0 if site == self.depot else 2 if shop != site else {SHOP: 0, DEPOT: 2, SCRAPPED: 1}[fate]
        region = self._region(shop)
        packed_kg = self.cell(item, "weight_kg") * region["packed_weight_ratio"]
        return trips * packed_kg * region["shipping_cost_per_kg"] * self.damage_factor(shop)

    def _region(self, site):
        return _DEFAULT_REGION | self._regions.get(self.sites[site].get("region"), {})

    # Resupply

    def depot_hours(self, item, fate):
        """Until the depot's shelf gets one back, besides any wait for sub-items."""
        cycle = self.own_days(item, "depot_cycle_days", "depot", self.setting("maintenance.depot_cycle_days"))
        days = 0 if self.levels[item] == "discard" else cycle
        if fate == SCRAPPED and self.setting("spares.purchase_lead_times"):
            days += self.cell(item, "lead_time_days")
        return days * HOURS_PER_DAY

    def base_hours(self, item, site, fate):
        """Until the shelf at the site's shop gets one back, and the last leg from there to a satellite. No waits."""
        shop, usual = self.shop_of(site), self.setting("maintenance.base_repair_days")
        hub_cycle = self.setting("maintenance.hub_cycle_days")
        transit = max(0, hub_cycle - usual)
        own = self.own_days(item, "base_repair_days", "base", None)
        if fate != SHOP:
            whole = self._order_ship_days(site)
            last_leg = 0 if shop == site else min(whole, max(transit, whole - self._order_ship_days(shop)))
            factor = 1 if fate == SCRAPPED else self.setting("maintenance.depot_damage_factor")
        elif shop == site:
            whole, last_leg = usual if own is None else own, 0
            factor = self.setting("maintenance.base_damage_factor")
        else:
            whole, last_leg = hub_cycle if own is None else own + transit, transit
            factor = self.setting("maintenance.hub_damage_factor")
        return (whole - last_leg) * factor * HOURS_PER_DAY, last_leg * factor * HOURS_PER_DAY

    def own_days(self, item, column, level, default):
        route, turnaround = self.cell(item, "repair_level"), self.cell(item, "turnaround_days", None)
        if route == "base" and self.cell(item, "beyond_base_fraction") > 0.5:
            route = "depot"
        if turnaround and (route in (level, "auto") or turnaround > self.setting(f"maintenance.{column}")):
            default = turnaround
        return self.cell(item, column, default)

    def _order_ship_days(self, site):
        return self._region(site)["order_ship_days"] * self.setting("multipliers.transport_times")
