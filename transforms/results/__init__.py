"""Engine outputs as result tables."""

from transforms.results import cost, repair, savings, schedule, spares, years

SCENARIO_TABLES = {
    build.__name__: build
    for build in (
        cost.summary,
        cost.cost_elements,
        cost.costs,
        years.cash_flow,
        years.yearly,
        years.spending,
        years.calendar_years,
        years.spares_plan,
        years.stock_levels,
        years.lifetime_buys,
        spares.spares,
        spares.availability,
        spares.availability_targets,
        spares.down_time,
        spares.spares_curve,
        spares.buy_list,
        spares.stock_positions,
        spares.stock_actions,
        repair.repair_levels,
        repair.repair_search,
        repair.item_workload,
        repair.shops,
        repair.equipment_needs,
        savings.reliability_savings,
        schedule.scheduled_work,
        schedule.replacement_ages,
    )
}
"""By table name: the function that gives one scenario's rows."""
