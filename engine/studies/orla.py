"""Discard, vendor repair or local repair (NASA TM-78239 section VI). Arrays broadcast, so items can be varied in bulk."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints, ratio
from engine.cost.discounting import Timing, present_value_factor
from engine.parameters import Study

OPTIONS = ("discard", "vendor_repair", "local_repair")
DISCARD, VENDOR, LOCAL = range(3)
MARK_UPS = ("overhead", "other_direct", "administration", "profit")
DAYS_PER_YEAR = 365.0
FLIP_RANGE = 1000.0
"""Flips are sought from a thousandth of the present figure to a thousand times it."""
_FLIP_STEPS = 240


@dataclass(frozen=True)
class Constants:
    """Each field is the `orla` setting of the same name."""

    include_inventory_entry: bool
    discounting: bool
    stock_method: str
    unit_safety_factor: float
    part_safety_factor: float
    unit_protection: float
    part_protection: float
    repair_cost_limit: float
    price_floor: float
    packing_labour_per_kg: float
    packing_material_per_kg: float
    packed_weight_ratio: float
    shipping_per_kg: float
    vendor_overhead: float
    vendor_other_direct: float
    vendor_administration: float
    vendor_profit: float
    entry_first_year: float
    entry_later_year: float
    cost_per_page: float
    attrition: float
    instruction_per_week: float
    training_hours_per_week: float
    min_trainees: float
    technician_hours_per_year: float
    supply_cost_per_year: float
    equipment_wearing_share: float
    equipment_life_hours: float
    equipment_labour_ratio: float
    floor_area_per_technician: float
    floor_cost_per_year: float
    facility_hours_per_year: float
    assembly_repair_share: float
    assembly_survival: float


@dataclass(frozen=True)
class Candidates:
    """Each field is the `orla_items` column or `orla` setting of its name. NaN leaves an optional one to be worked out."""

    removals_per_year: Floats
    unit_price: Floats
    weight_kg: Floats
    repair_hours: Floats
    repair_material_cost: Floats
    repair_material_kg: Floats
    repairable_assemblies: Floats
    consumable_assemblies: Floats
    assembly_replacement_ratio: Floats
    test_equipment_cost: Floats
    test_equipment_share: Floats
    tech_data_pages: Floats
    training_weeks: Floats
    trainees: Floats
    vendor_overhead: Floats
    vendor_quote: Floats
    lead_time_days: Floats
    vendor_turnaround_days: Floats
    shop_days: Floats
    assembly_turnaround_days: Floats
    part_lead_time_days: Floats
    local_hourly_rate: Floats
    vendor_hourly_rate: Floats
    trainee_hourly_rate: Floats
    sent_on_share: Floats
    """Of the repairable assemblies that come out of it, the share that a vendor repairs (Z)."""


def _or(given: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(given), otherwise, given)


def poisson_stock(load: Floats, protection: float) -> Floats:
    """The smallest stock that covers a Poisson pipeline with this probability."""
    stock = np.ceil(np.nan_to_num(special.pdtrik(protection, np.maximum(load, 1e-300))))
    return stock - ((stock > 0) & (special.pdtr(np.maximum(stock - 1, 0), load) >= protection))


def stock_level(per_year: Floats, days: Floats, safety_factor: float, protection: float, method: str) -> Floats:
    load = per_year * days / DAYS_PER_YEAR
    return poisson_stock(load, protection) if method == "poisson" else load + np.sqrt(safety_factor * load)


def mark_up(*shares: Floats | float) -> Floats | float:
    """Each share is charged on top of those before it."""
    return math.prod(1 + each for each in shares)


def vendor_repair_price(item: Candidates, known: Constants) -> Floats:
    overhead = _or(item.vendor_overhead, known.vendor_overhead)
    on_top = mark_up(overhead, known.vendor_other_direct, known.vendor_administration, known.vendor_profit)
    return _or(item.vendor_quote, item.repair_material_cost + item.repair_hours * item.vendor_hourly_rate * on_top)


def repairable_share(item: Candidates, known: Constants) -> Floats:
    """AR: of the assemblies that a repair replaces, the share that are repaired in their turn."""
    lines = item.repairable_assemblies + item.consumable_assemblies
    return _or(item.assembly_replacement_ratio, ratio(known.assembly_survival * item.repairable_assemblies, lines))


@dataclass(frozen=True)
class SecondLevel:
    """By parent: the assemblies that have a comparison of their own, and how those came out."""

    lines: Floats
    repaired_per_year: Floats
    discarded_per_year: Floats


def share_left_repairable(item: Candidates, known: Constants, parts: SecondLevel) -> Floats:
    """AR, less the assemblies that their own comparisons discard, which are then bought new at full price.

    The assemblies compared are taken to be among the repairable ones. Any others fail alike, as the report assumes.
    """
    usual, compared = repairable_share(item, known), parts.repaired_per_year + parts.discarded_per_year
    lines = np.where(item.repairable_assemblies > 0, item.repairable_assemblies + item.consumable_assemblies, 0)
    others = ratio(np.maximum(item.repairable_assemblies - parts.lines, 0), lines, 1.0) * item.removals_per_year
    others = np.minimum(others, np.maximum(item.removals_per_year - compared, 0))
    kept = usual * (1 - ratio(parts.discarded_per_year, compared + others))
    # A discarded assembly that was already counted as consumable must not take from those known to be repaired.
    repaired = known.assembly_survival * ratio(parts.repaired_per_year, np.maximum(item.removals_per_year, compared))
    return np.clip(repaired, kept, usual)


def option_costs(item: Candidates, known: Constants, study: Study) -> list[dict[str, Floats]]:
    """For each option, its terms by name."""
    study = study if known.discounting else replace(study, discount_rate=0.0)
    years, later_years = (present_value_factor(timing, study) for timing in (Timing.YEARLY, Timing.AFTER_FIRST_YEAR))
    per_year, removals = item.removals_per_year, item.removals_per_year * years
    per_kg = (
        known.packing_labour_per_kg + known.packing_material_per_kg + known.packed_weight_ratio * known.shipping_per_kg
    )
    lines = item.repairable_assemblies + item.consumable_assemblies
    entry = (
        known.include_inventory_entry
        * np.maximum(lines - 1, 0)
        * (known.entry_first_year + known.entry_later_year * later_years)
    )
    repairable = repairable_share(item, known)
    trainees = _or(
        item.trainees, np.maximum(known.min_trainees, item.repair_hours * per_year / known.technician_hours_per_year)
    )
    week = known.instruction_per_week + known.training_hours_per_week * item.trainee_hourly_rate
    wear_per_hour = known.equipment_wearing_share * (1 + known.equipment_labour_ratio) / known.equipment_life_hours
    hours, sent_on = removals * item.repair_hours, repairable * item.sent_on_share

    def units(days: Floats) -> Floats:
        return item.unit_price * stock_level(
            per_year, days, known.unit_safety_factor, known.unit_protection, known.stock_method
        )

    def parts(share: Floats, days: Floats) -> Floats:
        return item.repair_material_cost * stock_level(
            per_year * share, days, known.part_safety_factor, known.part_protection, known.stock_method
        )

    discard = {
        "replacement": removals * item.unit_price,
        "shipping": removals * item.weight_kg * per_kg,
        "stock": units(item.lead_time_days),
    }
    vendor = {
        "repair": removals * vendor_repair_price(item, known),
        "shipping": 2 * discard["shipping"],
        "stock": units(item.vendor_turnaround_days),
        "inventory_entry": entry,
    }
    local = {
        "inventory_entry": entry,
        "technical_data": known.cost_per_page * item.tech_data_pages,
        "training": (1 + known.attrition * later_years) * trainees * item.training_weeks * week,
        "supply_administration": known.supply_cost_per_year * years * lines,
        "test_equipment": item.test_equipment_cost * item.test_equipment_share * (1 + wear_per_hour * hours),
        "facilities": known.floor_area_per_technician
        * known.floor_cost_per_year
        * hours
        / known.facility_hours_per_year,
        "assembly_repair": removals * item.repair_material_cost * sent_on * known.assembly_repair_share,
        "part_replacement": removals * item.repair_material_cost * (1 - repairable),
        "labour": item.local_hourly_rate * hours,
        "assembly_shipping": 2 * per_kg * item.repair_material_kg * removals * sent_on,
        "assembly_stock": item.sent_on_share * parts(repairable, item.assembly_turnaround_days),
        "part_shipping": per_kg * item.repair_material_kg * removals * (1 - repairable),
        "part_stock": parts(1 - repairable, item.part_lead_time_days),
        "stock": units(item.shop_days),
    }
    return [discard, vendor, local]


@dataclass(frozen=True)
class Decision:
    totals: Floats
    """Options first."""
    too_cheap: np.ndarray
    repair_too_dear: np.ndarray
    winner: Ints


def decide(item: Candidates, known: Constants, study: Study) -> Decision:
    """The two screens of the report's figure 3 come before the costs."""
    totals = np.stack(np.broadcast_arrays(*(sum(terms.values()) for terms in option_costs(item, known, study))))
    one_repair = np.minimum(
        vendor_repair_price(item, known), item.repair_material_cost + item.repair_hours * item.local_hourly_rate
    )
    too_cheap, too_dear = item.unit_price < known.price_floor, one_repair > known.repair_cost_limit * item.unit_price
    return Decision(totals, too_cheap, too_dear, np.where(too_cheap | too_dear, DISCARD, totals.argmin(axis=0)))


def flip(item: Candidates, known: Constants, study: Study, what: str, upward: bool) -> tuple[Floats, Ints]:
    """The nearest value of one field at which the winner changes, and the winner beyond it. NaN if it never does."""
    column = Candidates(**{each.name: getattr(item, each.name)[:, None] for each in fields(item)})

    def winner_at(log_factor: Floats) -> Ints:
        return decide(replace(column, **{what: getattr(column, what) * np.exp(log_factor)}), known, study).winner

    grid = np.linspace(0, np.log(FLIP_RANGE) * (1 if upward else -1), _FLIP_STEPS)
    winners = winner_at(grid[None, :])
    differs = winners != winners[:, :1]
    far = grid[differs.argmax(axis=1)][:, None]
    near = far - grid[1]
    for _ in range(40):
        middle = (near + far) / 2
        same = winner_at(middle) == winners[:, :1]
        near, far = np.where(same, middle, near), np.where(same, far, middle)
    return np.where(differs.any(axis=1), getattr(item, what) * np.exp(far[:, 0]), np.nan), winner_at(far)[:, 0]
