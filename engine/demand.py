"""Where removals arise and where they go: the flows that cost, sparing and availability all start from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, distinct, matches, sum_by
from engine.fates import RepairSplit, repair_split
from engine.fleet import Fleet
from engine.parameters import Maintenance
from engine.schedule.limits import NO_TASK, limits_of


@dataclass(frozen=True)
class Scheduled:
    """One row for each installation whose units come off at a life limit."""

    row: Ints
    task: Ints
    per_month: Floats
    displaced: Floats
    """How many fewer there are, for a rise in the item's failures by a share of them."""


@dataclass(frozen=True)
class Installations:
    """One row for each item fitted in each system at each site."""

    deployment: Ints
    fit: Ints
    item: Ints
    system: Ints
    site: Ints
    units: Floats
    failures_per_month: Floats
    removals_per_month: Floats
    """The failures that are not mended in place (FAIL)."""
    scheduled: Scheduled | None = None

    @cached_property
    def all_removals_per_month(self) -> Floats:
        if self.scheduled is None:
            return self.removals_per_month
        return self.removals_per_month + sum_by(self.scheduled.row, self.scheduled.per_month, len(self.item))


@dataclass(frozen=True)
class StockPoints:
    """One row for each item at each site that sees demand for it, sorted by item and site."""

    item: Ints
    site: Ints
    at_depot: Bools
    at_shop: Bools
    """At a base with a repair shop of its own (CIMF = 1)."""
    supplier: Ints
    """The stock point that resupplies this one; a depot point names itself."""
    depot_point: Ints
    installed_units: Floats
    removals_per_month: Floats
    """Arising here, from systems (XFB) or from parents under repair."""
    received_per_month: Floats
    """Orders from the sites that this one supplies (XFBN at a hub)."""
    repairs_per_month: Floats
    """Units that its shop, or the depot's vendor, sends back serviceable."""
    condemned_per_month: Floats
    """The fleet's, counted at the depot, which buys their replacements."""

    def __len__(self) -> int:
        return len(self.item)

    @property
    def demand_per_month(self) -> Floats:
        return self.removals_per_month + self.received_per_month


@dataclass(frozen=True)
class SubItemNeeds:
    """Repairs at one stock point that draw on a sub-item's stock point at the same site."""

    parent_point: Ints
    child_point: Ints
    link: Ints
    per_month: Floats


@dataclass(frozen=True)
class Demand:
    split: RepairSplit
    shop: Ints
    """By site: where its base-level repairs are made."""
    installations: Installations
    installation_point: Ints
    points: StockPoints
    needs: SubItemNeeds
    owned: Ints
    """By stock point: units owned today, of items that the fleet uses."""
    unused: Ints
    """The same, of items that it does not."""
    scheduled: tuple[Floats, Floats] | None = None
    """By stock point: the part of its monthly demand that is scheduled, and `Scheduled.displaced` likewise."""

    @property
    def own_repairs_per_month(self) -> Floats:
        """By stock point: the repairs that no vendor makes."""
        return _own_repairs(self.split, self.points)


def install(fleet: Fleet) -> Installations:
    """Failures and removals of every installed item (MTR-3057 section 2.1.4, FAIL)."""
    deployed, fits = fleet.deployments, fleet.fits
    deployment, fit = matches(deployed.system, fits.system, len(fleet.systems))
    units = deployed.quantity[deployment] * fits.quantity[fit]
    if not units.all():
        deployment, fit, units = deployment[units > 0], fit[units > 0], units[units > 0]
    item = fits.item[fit]
    by_meter = (deployed.use_per_month[meter][deployment] * fits.failures_per_use[meter][fit] for meter in fits.meters)
    failures = units * sum(by_meter, start=next(by_meter))
    scheduled = None
    if found := limits_of(fleet):
        limits, unlimited = found
        row = np.searchsorted(deployment * len(fits.item) + fit, limits.deployment * len(fits.item) + limits.fit)
        failures[row], planned = limits.rates(unlimited)
        if (due := limits.task != NO_TASK).any():
            displaced = limits.displaced(unlimited, len(fleet.items))
            scheduled = Scheduled(row[due], limits.task[due], planned[due], displaced[due])
    return Installations(
        deployment=deployment,
        fit=fit,
        item=item,
        system=fits.system[fit],
        site=deployed.site[deployment],
        units=units,
        failures_per_month=failures,
        removals_per_month=failures * (1 - fleet.items.in_place_fraction)[item],
        scheduled=scheduled,
    )


def trace_demand(fleet: Fleet, level: Ints, maintenance: Maintenance) -> Demand:
    """Follow removals from the systems through shops and depot, and down through the sub-items."""
    sites, sub_items = fleet.sites, fleet.sub_items
    split = repair_split(fleet.items, level, maintenance)
    shop = sites.hub if maintenance.centralised else np.arange(len(sites))
    installed = install(fleet)

    # Flows are linear, so each wave of sub-item removals can be routed alone and the waves added up.
    waves = [(installed.item, installed.site, installed.removals_per_month, installed.units)]
    while len(sub_items.parent) and len(waves[-1][0]):
        points, _ = _route(fleet, split, shop, *waves[-1])
        parent, link, per_month = _sub_item_removals(fleet, split, points)
        waves.append((sub_items.child[link], points.site[parent], per_month, np.zeros(len(link))))
    # Stock that is owned where nothing fails still needs a stock point to stand in.
    owned = fleet.stock
    waves.append((owned.item, owned.site, np.zeros(len(owned.item)), np.zeros(len(owned.item))))
    alone = not any(len(wave[0]) for wave in waves[1:])
    item, site, failed, units = waves[0] if alone else map(np.concatenate, zip(*waves, strict=True))
    points, position = _route(fleet, split, shop, item, site, failed, units)

    parent, link, per_month = _sub_item_removals(fleet, split, points)
    child = sub_items.child[link]
    child_point = np.searchsorted(points.item * len(sites) + points.site, child * len(sites) + points.site[parent])
    needs = SubItemNeeds(parent, child_point, link, per_month)
    owned_at, used = position[len(position) - len(owned.item) :], fleet.in_use[owned.item]
    held, unused = np.zeros((2, len(points)), dtype=np.int64)
    held[owned_at], unused[owned_at] = owned.quantity * used, owned.quantity * ~used
    demand = Demand(split, shop, installed, position[: len(installed.item)], points, needs, held, unused)
    if (planned := installed.scheduled) is None:
        return demand
    # A unit that has not failed holds no failed sub-items, so these join the flows only now.
    due, displaced = (sum_by(planned.row, each, len(item)) for each in (planned.per_month, planned.displaced))
    whole, *parts = (_route(fleet, split, shop, item, site, each, units)[0] for each in (failed + due, due, displaced))
    return replace(demand, points=whole, scheduled=(parts[0].demand_per_month, parts[1].demand_per_month))


def _own_repairs(split: RepairSplit, points: StockPoints) -> Floats:
    if not split.by_vendor.any():
        return points.repairs_per_month
    return points.repairs_per_month * ~(points.at_depot & split.by_vendor[points.item])


def _sub_item_removals(fleet: Fleet, split: RepairSplit, points: StockPoints) -> tuple[Ints, Ints, Floats]:
    sub_items = fleet.sub_items
    parent, link = matches(points.item, sub_items.parent, len(fleet.items))
    removed = sub_items.failures_per_repair * (1 - fleet.items.in_place_fraction[sub_items.child])
    per_month = _own_repairs(split, points)[parent] * (removed * split.faulty[sub_items.parent])[link]
    real = per_month > 0
    return parent[real], link[real], per_month[real]


def _route(
    fleet: Fleet, split: RepairSplit, shop: Ints, item: Ints, site: Ints, per_month: Floats, units: Floats
) -> tuple[StockPoints, Ints]:
    """Stock points for these removals, and the stock point at which each removal arises."""
    site_count, depot = len(fleet.sites), fleet.sites.depot
    supplier_site = np.where(shop == np.arange(site_count), depot, shop)
    row = item * site_count
    via_hub = np.flatnonzero((supplier_site != depot)[site])
    at_hubs = row[via_hub] + supplier_site[site[via_hub]]
    at_depots = np.flatnonzero(np.bincount(item)) * site_count + depot
    keys, position = distinct(np.concatenate([row + site, at_hubs, at_depots]), len(fleet.items) * site_count)
    arising, hub_point, _ = np.split(position, np.cumsum([len(item), len(via_hub)]))
    count = len(keys)
    point_item = keys // site_count
    point_site = keys - point_item * site_count
    at_depot = point_site == depot
    at_shop = (supplier_site == depot)[point_site] & ~at_depot
    depot_of_item = np.zeros(len(fleet.items), dtype=np.int64)
    depot_of_item[point_item[at_depot]] = np.flatnonzero(at_depot)
    depot_point = depot_of_item[point_item]
    supplier = depot_point.copy()
    supplier[arising[via_hub]] = hub_point

    removals = sum_by(arising, per_month, count)
    from_satellites = sum_by(supplier, removals * ~(at_shop | at_depot), count)
    shop_demand = (removals + from_satellites) * at_shop
    from_bases = sum_by(depot_point, shop_demand, count)
    base, condemned = split.base[point_item], split.condemned[point_item]
    depot_repairs = from_bases * split.depot[point_item] + removals * at_depot * (1 - condemned)
    points = StockPoints(
        item=point_item,
        site=point_site,
        at_depot=at_depot,
        at_shop=at_shop,
        supplier=supplier,
        depot_point=depot_point,
        installed_units=sum_by(arising, units, count),
        removals_per_month=removals,
        received_per_month=from_satellites + from_bases * (1 - base),
        repairs_per_month=shop_demand * base + depot_repairs,
        condemned_per_month=(from_bases + removals * at_depot) * condemned,
    )
    return points, arising
