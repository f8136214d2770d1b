"""The sub-items in each deployment's systems, and their failures, so that each can be charged for its own."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, matches
from engine.cost.recorded import Kinds, left_by, still_modelled
from engine.demand import Demand
from engine.fates import Opening, RepairSplit, units_inside
from engine.fleet import Fleet
from engine.parameters import Maintenance

_COLUMNS_AT_ONCE = 200
_Source = tuple[Floats, Ints, Ints, Floats]
"""Failures in systems, as items by columns; and for each of some rows, its column, its deployment and its multiple."""


@dataclass(frozen=True)
class Finds:
    """Failed sub-items that the bases' shops find, or that the depot does. One row for each item in each deployment."""

    split: RepairSplit
    """For units that come out there."""
    item: Ints
    system: Ints
    site: Ints
    """Where the system is."""
    shop: Ints
    """Where the sub-item comes out."""
    failures_per_month: Floats
    swaps_charged: Floats
    """The same, less those whose labour is in the recorded figures of an item above."""
    charged: Kinds
    """Likewise for the rest of its costs, times the damage factor of every repair above it, as element 5 has for material."""


def in_systems(fleet: Fleet, values: Floats) -> Floats:
    """From by fit, to items by systems."""
    table = np.zeros((len(fleet.items), len(fleet.systems)))
    table[fleet.fits.item, fleet.fits.system] = values
    return table


def in_parents(fleet: Fleet, values: Floats) -> sparse.csr_array:
    """From by link, to children by parents."""
    links = fleet.sub_items
    return sparse.csr_array((values, (links.child, links.parent)), shape=(len(fleet.items), len(fleet.items)))


def _as_rows(column: Ints, *tables: Floats) -> tuple[Ints, Ints, list[Floats]]:
    """For each entry of the first table, and each row that takes its column: the item, the row and each table's value."""
    item, at = tables[0].nonzero()
    row, entry = matches(column, at, tables[0].shape[1])
    return item[entry], row, [table[item, at][entry] for table in tables]


def _not_recorded_above(
    opening: Opening, found: sparse.csr_array, fitted: Floats, modelled: Floats, has_records: Bools
) -> tuple[Floats, Floats]:
    """As `Opening.cascade`, less what a parent's records cover: all its sub-items that have no records of their own.

    One that has was never within its parent's, even if they do not apply at its present level.
    """
    if (modelled == 1).all():
        return opening.cascade(found, fitted)
    # The flows in full are carried beside those that are charged, since a sub-item with records starts from them again.
    own, others = (sparse.diags_array(each * 1.0) for each in (has_records, ~has_records))
    both = sparse.block_array(
        [[found, None], [own @ found, others @ found @ sparse.diags_array(modelled)]], format="csr"
    )
    twice = Opening(*(np.tile(each, 2) for each in astuple(opening)))
    in_shops, at_depot = twice.cascade(both, np.vstack([fitted, fitted]))
    return in_shops[len(fitted) :], at_depot[len(fitted) :]


def _sources(fleet: Fleet, demand: Demand) -> Iterator[_Source]:
    """One for each meter. Failures under a life limit are not in proportion to use, so those parents have their own."""
    deployed, fits, installed = fleet.deployments, fleet.fits, demand.installations
    limited = np.unique(installed.item[installed.scheduled.row] if installed.scheduled else installed.item[:0])
    for meter in fits.meters:
        per_use = in_systems(fleet, fits.quantity * fits.failures_per_use[meter] * ~np.isin(fits.item, limited))
        yield per_use, deployed.system, np.arange(len(deployed)), deployed.quantity * deployed.use_per_month[meter]
    for some in np.array_split(limited, -(-len(limited) // _COLUMNS_AT_ONCE)) if len(limited) else ():
        rows = np.flatnonzero(np.isin(installed.item, some))
        one_each = (np.arange(len(fleet.items))[:, None] == some) * 1.0
        column = np.searchsorted(some, installed.item[rows])
        yield one_each, column, installed.deployment[rows], installed.failures_per_month[rows]


def finds(fleet: Fleet, demand: Demand, upkeep: Maintenance) -> tuple[Finds, ...]:
    """A set for each place, and for each source of their parents' failures."""
    if not len(fleet.sub_items.parent):
        return ()
    deployed, split, in_place = fleet.deployments, demand.split, fleet.items.in_place_fraction
    found = in_parents(fleet, fleet.sub_items.failures_per_repair)
    counted = Opening.of(split, in_place)
    charged = Opening.of(split, in_place, upkeep.shop_damage_factor, upkeep.depot_damage_factor)
    places, kinds = [], []
    if fleet.recorded:
        kinds = list(zip(astuple(still_modelled(fleet, split.level)), astuple(left_by(fleet.recorded)), strict=True))
    for failing, column, deployment, amount in _sources(fleet, demand):
        flows = [counted.cascade(found, failing), charged.cascade(found, failing)]
        if fleet.recorded:
            flows[1:] = [
                _not_recorded_above(opening, found, failing, share, as_run < 1)
                for opening, (share, as_run) in [(counted, kinds[0]), *((charged, each) for each in kinds)]
            ]
        for at_depot, *tables in zip((False, True), *flows, strict=True):
            item, row, rates = _as_rows(column, *tables)
            site, system = deployed.site[deployment[row]], deployed.system[deployment[row]]
            shop = np.full(len(site), fleet.sites.depot) if at_depot else demand.shop[site]
            fate = split.at_the_depot if at_depot else split
            failures, *paid_for = (each * amount[row] for each in rates)
            swaps, *rest = paid_for if fleet.recorded else (failures, *paid_for * 3)
            places.append(Finds(fate, item, system, site, shop, failures, swaps, Kinds(*rest)))
    return tuple(places)


def sub_item_units(fleet: Fleet) -> tuple[Ints, Ints, Floats]:
    """The item, deployment and units of everything that is inside another item."""
    inside = units_inside(in_parents(fleet, fleet.sub_items.quantity), in_systems(fleet, fleet.fits.quantity))
    item, deployment, [units] = _as_rows(fleet.deployments.system, inside)
    return item, deployment, units * fleet.deployments.quantity[deployment]
