"""The scalars of one scenario. Each field is the setting of the same name, which documents it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Study:
    life_years: float
    discount_rate: float
    charge_unused_items: bool = False
    inflation: float = 0.0
    labour_escalation: float = 0.0
    parts_escalation: float = 0.0


@dataclass(frozen=True)
class Maintenance:
    posture: str
    wearout_fraction: float
    beyond_base_fraction: float
    base_time_factor: float
    depot_time_factor: float
    base_damage_factor: float
    hub_damage_factor: float
    depot_damage_factor: float
    base_repair_days: float
    hub_cycle_days: float
    depot_cycle_days: float
    hub_expedited_hours: float
    base_shop_hours_per_month: float
    depot_shop_hours_per_month: float

    @property
    def centralised(self) -> bool:
        return self.posture == "centralised"

    @property
    def shop_damage_factor(self) -> float:
        """KB, or KC at every site in the centralised posture (MTR-3057 section 3.1)."""
        return self.hub_damage_factor if self.centralised else self.base_damage_factor


@dataclass(frozen=True)
class Spares:
    policy: str
    backorder_limit: float
    expediting: bool
    purchase_lead_times: bool
    budget: float | None
    target_availability: float | None
    min_availability: float | None
    start_from_stock: bool
    target_fill_rate: float | None
    non_critical_fill_rate: float
    level_scheduled_removals: bool
    order_cost: float
    holding_rate: float
    yearly_budget: tuple[float, ...] | None
    lifetime_confidence: float

    @property
    def optimises(self) -> bool:
        return self.policy in ("optimised", "least_cost")


@dataclass(frozen=True)
class Simulating:
    replications: int
    years: float | None
    seed: int


@dataclass(frozen=True)
class Repair:
    time_limit_seconds: float
    gap: float


@dataclass(frozen=True)
class Training:
    equipment_cost: float
    operator_initial_cost: float
    operator_yearly_cost: float
    course_cost_per_week: float
    student_pay_per_week: float
    base_course_cost: float
    depot_course_cost: float


@dataclass(frozen=True)
class Inventory:
    item_cost_per_year: float
    site_cost_per_year: float


@dataclass(frozen=True)
class TechnicalData:
    fleet_pages: float
    cost_per_page: float
    reproduction_per_page: float
    upkeep_per_page_year: float


@dataclass(frozen=True)
class Parameters:
    study: Study
    maintenance: Maintenance
    spares: Spares
    training: Training
    inventory: Inventory
    technical_data: TechnicalData
    simulation: Simulating
    repair: Repair
