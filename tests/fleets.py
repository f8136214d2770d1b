"""Fleets built straight as engine arrays."""

from dataclasses import replace
from datetime import date

import numpy as np

from data_contracts.settings.values import Scenario
from engine.fleet import BenchParts, Deployments, Equipment, Fits, Fleet, Items, Sites, Stock, SubItems, Systems
from transforms import to_engine

NONE = np.zeros(0, dtype=np.int64)
ANY_LEVEL = dict.fromkeys(("allow_base", "allow_depot", "allow_discard"), True)
FROM_SETTINGS = ("base_repair_days", "depot_cycle_days", "beyond_base_fraction", "wearout_fraction")
PLAIN_ITEM = ANY_LEVEL | dict.fromkeys(
    (*FROM_SETTINGS, "depot_repair_price", "turnaround_days", "weibull_shape", "order_quantity"), np.nan
)
PLAIN_ITEM |= {"repair_level": 0, "unit_price": 1000.0, "critical_fraction": 1.0}
NO_DAMAGE = {f"maintenance.{place}_damage_factor": 1 for place in ("base", "hub", "depot")}


def parameters(*sections, **settings):
    """The defaults, with `spares__budget=1` for `spares.budget`."""
    given = {name: value for section in sections for name, value in section.items()}
    given |= {name.replace("__", "."): value for name, value in settings.items()}
    return to_engine.parameters(Scenario("test", date(2026, 1, 1), given))


def _filled(kind, count, given, **defaults):
    values = dict.fromkeys(kind.__dataclass_fields__, 0.0) | defaults | given
    return {name: np.broadcast_to(value, count).copy() for name, value in values.items()}


def fleet(rates, bases=1, systems=1, hours=730.0, items=None, sites=None, sub_items=(), uses=(), equipment_prices=()):
    """One kind of system that holds one of each item with a rate (per hour) above zero. The depot comes last."""
    rates = np.asarray(rates, dtype=float)
    fitted, kinds = np.flatnonzero(rates), len(equipment_prices)
    places = _filled(
        Sites,
        bases + 1,
        sites or {},
        hub=np.arange(bases + 1),
        hourly_rate=50.0,
        has_special_equipment_substitute=False,
    )
    parent, child, share = np.array(sub_items).reshape(-1, 3).T
    use_item, use_equipment = np.array(uses, dtype=np.int64).reshape(-1, 2).T
    parent, child = parent.astype(np.int64), child.astype(np.int64)
    return Fleet(
        items=Items(**_filled(Items, len(rates), items or {}, **PLAIN_ITEM)),
        sites=Sites(**places | {"depot": bases}),
        systems=Systems(*np.zeros((4, 1))),
        deployments=Deployments(
            np.arange(bases), np.zeros(bases, dtype=np.int64), np.full(bases, systems, dtype=float),
            np.outer([1, 0, 0], np.full(bases, hours))
        ),
        fits=Fits(np.zeros(len(fitted), dtype=np.int64), fitted, np.ones(len(fitted)), np.outer([1, 0, 0], rates[fitted])),
        sub_items=SubItems(parent, child, share * 0 + 1, share, share < 0, *[1 / np.bincount(child)[child]] * 2),
        equipment=Equipment(
            np.array(equipment_prices, dtype=float), np.full(kinds, 0.05), np.zeros(kinds, dtype=bool), np.zeros(kinds),
            NONE, NONE * 1.0, NONE * 1.0, use_item, use_equipment,
        ),
        bench_parts=BenchParts(NONE, NONE, NONE * 1.0, NONE * 1.0),
        stock=Stock(NONE, NONE, NONE),
    )  # fmt: skip


def random_fleet(seed, lrus=3, sub_items=0, bases=3, kinds=2, busy=1.0):
    """Base 0 is the hub of base 1. Sub-items hang under earlier items, and some under two."""
    rng = np.random.default_rng(seed)
    count = lrus + sub_items
    links = [
        (parent, child, rng.uniform(0.2, 0.5))
        for child in range(lrus, count)
        for parent in rng.choice(child, size=min(child, rng.integers(1, 3)), replace=False)
    ]
    inner = np.arange(count) >= lrus
    hub = np.arange(bases + 1)
    hub[1] = 0 if bases > 1 else 1
    built = fleet(
        rates=busy * rng.uniform(2e-5, 3e-4, count) * ~inner,
        bases=bases,
        systems=rng.integers(2, 12, bases),
        hours=rng.uniform(100, 730, bases),
        items={
            "repair_level": rng.choice(3, count, p=[0.45, 0.4, 0.15]),
            "unit_price": np.round(rng.lognormal(8, 0.9, count) * np.where(inner, 0.2, 1)),
            "repair_hours": rng.uniform(0.5, 6, count),
            "remove_replace_hours": rng.uniform(0.2, 1, count),
            "in_place_fraction": rng.choice([0, 0.2], count),
            "in_place_hours": rng.uniform(0, 1, count),
            "weight_kg": rng.uniform(1, 30, count),
            "repair_material_cost": np.where(np.isin(np.arange(count), [p for p, _, _ in links]), 0.0, 80.0),
            "new_assemblies": rng.integers(0, 6, count) * 1.0,
            "training_weeks": rng.choice([0, 0.5], count),
            "tech_data_pages": rng.integers(0, 30, count) * 1.0,
            "lead_time_days": rng.choice([20.0, 60.0], count),
        },
        sites={
            "hub": hub,
            "hourly_rate": rng.uniform(40, 100, bases + 1),
            "min_technicians": rng.integers(0, 3, bases + 1) * 1.0,
            "turnover_rate": 0.2,
            "order_ship_days": rng.uniform(3, 25, bases + 1),
            "expedited_ship_hours": 48.0,
            "shipping_cost_per_kg": rng.uniform(1, 8, bases + 1),
            "packed_weight_ratio": 1.3,
        },
        sub_items=links,
        uses=[(item, kind) for item in range(count) for kind in range(kinds) if rng.random() < 0.6],
        equipment_prices=np.round(rng.lognormal(9.5, 0.8, kinds)),
    )
    breaks = {"break_equipment": np.arange(kinds), "break_min_quantity": np.full(kinds, 3.0)}
    return replace(
        built, equipment=replace(built.equipment, **breaks, break_unit_price=built.equipment.unit_price * 0.6)
    )


COSTED = {
    "training.course_cost_per_week": 900,
    "training.student_pay_per_week": 1100,
    "training.base_course_cost": 13000,
    "training.depot_course_cost": 16000,
    "training.operator_yearly_cost": 5000,
    "inventory.item_cost_per_year": 600,
    "inventory.site_cost_per_year": 90,
    "technical_data.cost_per_page": 900,
    "technical_data.upkeep_per_page_year": 35,
}
