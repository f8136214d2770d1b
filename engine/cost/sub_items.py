"""The sub-items in each deployment's systems, and their failures, so that each can be charged for its own."""

from dataclasses import astuple, dataclass

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints, matches
from engine.cost.recorded import Kinds, still_modelled
from engine.demand import Demand
from engine.fates import Opening, RepairSplit, units_inside
from engine.fleet import Fleet
from engine.parameters import Maintenance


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


def _in_systems(fleet: Fleet, values: Floats) -> Floats:
    table = np.zeros((len(fleet.items), len(fleet.systems)))
    table[fleet.fits.item, fleet.fits.system] = values
    return table


def _in_parents(fleet: Fleet, values: Floats) -> sparse.csr_array:
    links = fleet.sub_items
    return sparse.csr_array((values, (links.child, links.parent)), shape=(len(fleet.items), len(fleet.items)))


def _by_deployment(fleet: Fleet, *tables: Floats) -> tuple[Ints, Ints, list[Floats]]:
    """From items by systems to rows: the item and deployment of each entry of the first, and each table's value there."""
    item, system = tables[0].nonzero()
    deployment, entry = matches(fleet.deployments.system, system, len(fleet.systems))
    return item[entry], deployment, [table[item, system][entry] for table in tables]


def _not_recorded_above(
    opening: Opening, found: sparse.csr_array, fitted: Floats, modelled: Floats
) -> tuple[Floats, Floats]:
    """As `Opening.cascade`, less what a parent's records cover: all its sub-items that have no records of their own."""
    if (modelled == 1).all():
        return opening.cascade(found, fitted)
    # The flows in full are carried beside those that are charged, since a sub-item with records starts from them again.
    own, others = (sparse.diags_array(each * 1.0) for each in (modelled < 1, modelled == 1))
    both = sparse.block_array(
        [[found, None], [own @ found, others @ found @ sparse.diags_array(modelled)]], format="csr"
    )
    twice = Opening(*(np.tile(each, 2) for each in astuple(opening)))
    in_shops, at_depot = twice.cascade(both, np.vstack([fitted, fitted]))
    return in_shops[len(fitted) :], at_depot[len(fitted) :]


def finds(fleet: Fleet, demand: Demand, upkeep: Maintenance) -> tuple[Finds, ...]:
    """A set for each place, and for each meter on which their parents fail."""
    if not len(fleet.sub_items.parent):
        return ()
    deployed, split, in_place = fleet.deployments, demand.split, fleet.items.in_place_fraction
    found = _in_parents(fleet, fleet.sub_items.failures_per_repair)
    counted = Opening.of(split, in_place)
    charged = Opening.of(split, in_place, upkeep.shop_damage_factor, upkeep.depot_damage_factor)
    places, modelled = [], still_modelled(fleet, split.level)
    for meter in fleet.fits.meters:
        per_use = _in_systems(fleet, fleet.fits.quantity * fleet.fits.failures_per_use[meter])
        flows = [counted.cascade(found, per_use), charged.cascade(found, per_use)]
        if fleet.recorded:
            kinds = [(counted, modelled.labour), *((charged, each) for each in astuple(modelled))]
            flows[1:] = [_not_recorded_above(opening, found, per_use, share) for opening, share in kinds]
        for at_depot, *tables in zip((False, True), *flows, strict=True):
            item, deployment, rates = _by_deployment(fleet, *tables)
            site, use = deployed.site[deployment], (deployed.quantity * deployed.use_per_month[meter])[deployment]
            shop = np.full(len(site), fleet.sites.depot) if at_depot else demand.shop[site]
            fate = split.at_the_depot if at_depot else split
            failures, *paid_for = (each * use for each in rates)
            swaps, *rest = paid_for if fleet.recorded else (failures, *paid_for * 3)
            places.append(Finds(fate, item, deployed.system[deployment], site, shop, failures, swaps, Kinds(*rest)))
    return tuple(places)


def sub_item_units(fleet: Fleet) -> tuple[Ints, Ints, Floats]:
    """The item, deployment and units of everything that is inside another item."""
    inside = units_inside(_in_parents(fleet, fleet.sub_items.quantity), _in_systems(fleet, fleet.fits.quantity))
    item, deployment, [units] = _by_deployment(fleet, inside)
    return item, deployment, units * fleet.deployments.quantity[deployment]
