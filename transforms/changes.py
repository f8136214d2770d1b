"""Why did the cost move? Go from the previous run to this one, changing one group of inputs at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from data_contracts import meters
from data_contracts.ddl import SCHEMAS
from data_contracts.issues import Refusal
from data_contracts.results.changes import CAUSES, COST_CHANGES, ITEM_COST_CHANGES, MOVERS
from data_contracts.settings.declarations import SETTINGS
from data_contracts.settings.values import Scenario
from engine.cost.charges import Ledger, cost_by_item, life_cycle_cost
from engine.parameters import Study
from transforms.evidence import FieldData
from transforms.frames import FILE, ROW, Tables, conform, from_records
from transforms.known import Known
from transforms.lookups import in_force
from transforms.results.solved import Solved
from transforms.solve import costs_only
from transforms.to_engine import in_model_order

_ROUNDING = 1e-12
_FLEET_TABLES = (
    "sites",
    "deployments",
    "structure",
    "systems",
    "regions",
    "environments",
    "bench_sets",
    "stock",
    "scheduled_tasks",
    "other_costs",
)
_ITEM_TABLES = ("items", "item_reliability", "support_equipment", "support_equipment_use")
_DATED = {"prices": ["item_id"], "labour_rates": ["level", "site_id"]}


@dataclass(frozen=True)
class State:
    tables: Tables
    field: FieldData
    scenario: Scenario

    def with_tables(self, **tables: pl.DataFrame) -> "State":
        return replace(self, tables={**self.tables, **in_model_order(tables)})

    @property
    def is_dated(self) -> bool:
        """Its future depends on the day."""
        dates = [self.tables[name].select(pl.selectors.date()) for name in (*_FLEET_TABLES, "items")]
        return any(column.count() for rows in dates for column in rows)

    def same_as(self, other: "State") -> bool:
        def bare(state: State, name: str) -> pl.DataFrame:
            rows = state.tables[name].select(pl.exclude(FILE, ROW, "name"))
            # The first release stored no meter, since all were hours.
            return rows.with_columns(pl.col("meter").fill_null("hours")) if name == "items" else rows

        return (
            all(
                bare(self, name).equals(bare(other, name))
                for name in (*_FLEET_TABLES, *_ITEM_TABLES, *_DATED, "support_equipment_prices")
            )
            and self.field.same_as(other.field)
            and (self.scenario.baseline["study.as_of"] == other.scenario.baseline["study.as_of"] or not self.is_dated)
            and all(self.scenario[name] == other.scenario[name] for name in _MODEL_SETTINGS)
        )


_MODEL_SETTINGS = [name for name, setting in SETTINGS.items() if setting.per_scenario and name != "study.as_of"]


@dataclass(frozen=True)
class Costs:
    total: float
    by_item: pl.DataFrame
    """item_id, cost."""


@dataclass(frozen=True)
class PreviousRun:
    tables: Tables
    field: FieldData
    scenarios: Mapping[str, Scenario]
    """Empty if this release cannot understand that run's settings."""
    costs: Mapping[str, Costs]
    editions: Mapping[str, Tables]
    """Of the scenarios that changed the tables."""
    repeated: Mapping[str, Costs]
    """What this product would give for those inputs, where that is known without solving them again."""


def costs_of(tables: Tables, ledger: Ledger, study: Study) -> Costs:
    items = tables["items"].select("item_id")
    return Costs(life_cycle_cost(ledger, study), items.with_columns(cost=cost_by_item(ledger, study, items.height)))


def final_costs(solved: Solved) -> Costs:
    return costs_of(solved.tables, solved.outcome.ledger, solved.inputs.parameters.study)


def _as_of(tables: Tables, name: str, day: date) -> pl.DataFrame:
    return in_force(tables[name], _DATED[name], day).with_columns(effective_date=pl.lit(None, pl.Date))


def _resolved(state: State) -> State:
    """With only the prices and rates in force, so that states of different days can be mixed and compared."""
    return state.with_tables(**{name: _as_of(state.tables, name, state.scenario["study.as_of"]) for name in _DATED})


def _topped_up(rows: pl.DataFrame, spare: pl.DataFrame, key: str | list[str]) -> pl.DataFrame:
    return pl.concat([rows, spare.join(rows, on=key, how="anti", nulls_equal=True)])


def _with_history_of_the_departed(old: State, new: State) -> FieldData:
    """An item or system that has been renamed or retired has lost its records, which is no news from the field."""

    def merged(name: str, table: str, key: str) -> pl.DataFrame:
        departed = getattr(old.field, name).join(new.tables[table], on=key, how="anti")
        rows: pl.DataFrame = pl.concat([getattr(new.field, name).join(old.tables[table], on=key, how="semi"), departed])
        return rows.sort(rows.columns)

    removals, stated, jobs, marks = (
        merged(name, "items", "item_id") for name in ("removals", "stated", "jobs", "marks")
    )
    use = merged("recorded_use", "systems", "system_id")
    return replace(new.field, removals=removals, stated=stated, jobs=jobs, marks=marks, recorded_use=use)


def _steps(old: State, new: State) -> Iterator[tuple[str, State]]:
    """Until the fleet's own step, the old fleet borrows the old rows of any item or site that has since gone."""
    # A price that takes effect as the days pass is a change of prices. Moving study.as_of by hand is one of settings.
    days_passed = old.scenario.source("study.as_of") == new.scenario.source("study.as_of") == "default"
    day = (new if days_passed else old).scenario["study.as_of"]
    final = _resolved(new)
    now = {name: _topped_up(_as_of(new.tables, name, day), final.tables[name], key) for name, key in _DATED.items()}
    state, fresh = _resolved(old), new.tables
    was = state.tables
    yield "product_version", state
    yield "field_data", (state := replace(state, field=_with_history_of_the_departed(old, new)))

    kit, gone = (
        was["support_equipment"],
        ~pl.col("equipment_id").is_in(fresh["support_equipment"]["equipment_id"].implode()),
    )
    breaks = fresh["support_equipment_prices"].join(kit, on="equipment_id", how="semi")
    state = state.with_tables(
        prices=_topped_up(now["prices"], was["prices"], "item_id"),
        support_equipment=kit.update(
            fresh["support_equipment"].select("equipment_id", "unit_price"), on="equipment_id"
        ),
        support_equipment_prices=pl.concat([breaks, was["support_equipment_prices"].filter(gone)]),
    )
    yield "prices", state

    closed = was["labour_rates"].drop_nulls("site_id").join(fresh["sites"], on="site_id", how="anti")
    yield "labour_rates", (state := state.with_tables(labour_rates=pl.concat([now["labour_rates"], closed])))

    retired = was["items"].join(fresh["items"], on="item_id", how="anti")
    needed = pl.concat([was["structure"]["item_id"], was["structure"]["parent_id"], was["stock"]["item_id"]])
    borrowed = retired.filter(pl.col("item_id").is_in(needed.implode())).select("item_id")
    items = {
        name: pl.concat([fresh[name], was[name].join(borrowed, on="item_id", how="semi")])
        for name in ("items", "item_reliability", "support_equipment_use")
    }
    # A rate that now comes from sub-items, or from a new environment, arrives with the fleet's step.
    rolled_up = fresh["items"].filter(
        pl.coalesce(meters.MTBFS).is_null() & pl.col("item_id").is_in(fresh["structure"]["parent_id"].implode())
    )
    old_rates = was["items"].select("item_id", "meter", *meters.MTBFS).join(rolled_up, on="item_id", how="semi")
    elsewhere = (
        was["item_reliability"]
        .join(fresh["environments"], on="environment", how="anti")
        .join(fresh["items"], on="item_id", how="semi")
    )
    state = state.with_tables(
        items=items["items"].update(old_rates, on="item_id"),
        item_reliability=pl.concat([items["item_reliability"], elsewhere]).join(
            was["environments"], on="environment", how="semi"
        ),
        support_equipment=fresh["support_equipment"],
        support_equipment_prices=fresh["support_equipment_prices"],
        support_equipment_use=items["support_equipment_use"].filter(~gone),
    )
    yield "item_data", state
    yield "fleet_and_sites", replace(final.with_tables(**now), scenario=replace(old.scenario, today=new.scenario.today))
    yield "settings", final


def _as_an_edition(tables: Tables) -> Tables:
    declared = SCHEMAS["scenario_inputs"]
    return {name: conform(tables[name], table).drop("scenario") for name, table in declared.items()}


def _walk(previous: PreviousRun, field: FieldData, solved: Solved) -> list[tuple[str, Costs]]:
    """The costs after each step that changes anything."""
    scenario, final = solved.inputs.scenario, final_costs(solved)
    if scenario.name not in previous.scenarios:
        return [("product_version", final)]
    before, real = previous.scenarios[scenario.name], solved.known.real.given
    old, new = State(previous.tables, previous.field, before), State(real, field, scenario)
    # A scenario's own tables go through the same steps beside the real ones, which its field data is read against.
    is_altered = scenario.changes_tables or scenario.name in previous.editions
    own_old = replace(old, tables=_as_an_edition(previous.editions.get(scenario.name, old.tables)))
    real_steps = list(_steps(old, new))
    own = _steps(own_old, replace(new, tables=_as_an_edition(solved.tables))) if is_altered else real_steps
    steps: list[tuple[str, State, State]] = []
    for (cause, state), (_, edition) in zip(real_steps, own, strict=True):
        if not steps or not (state.same_as(steps[-1][1]) and (not is_altered or edition.same_as(steps[-1][2]))):
            steps.append((cause, state, edition))
    walked = []
    for cause, state, edition in steps[:-1]:
        if cause == "product_version" and scenario.name in previous.repeated:
            walked.append((cause, previous.repeated[scenario.name]))
            continue
        try:
            known = Known(state.tables, state.field, state.scenario.baseline, solved.known.reuse)
            found = costs_only(known, state.scenario, edition.tables if is_altered else None)
            walked.append((cause, costs_of(edition.tables, *found)))
        except Refusal:
            continue  # This mix of old and new has no answer, so its change counts with the next step's.
    return [*walked, (steps[-1][0], final)]


def explain_changes(
    previous: PreviousRun | None, field: FieldData, scenarios: Sequence[Solved], report: Callable[[str], None]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`cost_changes` and `item_cost_changes`."""
    causes, movers = [], [from_records(ITEM_COST_CHANGES)]
    for solved in scenarios:
        name = solved.inputs.scenario.name
        if previous is None or name not in previous.costs:
            continue
        report("Working out why the cost moved")
        last, changes = previous.costs[name], dict.fromkeys(CAUSES, 0.0)
        moves = []
        for cause, costs in _walk(previous, field, solved):
            if abs(costs.total - last.total) > _ROUNDING * abs(last.total):
                changes[cause] = costs.total - last.total
            moves += [
                each.with_columns(cause=pl.lit(cause))
                for each in (costs.by_item, last.by_item.with_columns(-pl.col("cost")))
            ]
            last = costs
        causes += [{"scenario": name, "cause": cause, "change": change} for cause, change in changes.items()]
        movers.append(conform(_movers(pl.concat(moves), last).with_columns(scenario=pl.lit(name)), ITEM_COST_CHANGES))
    return from_records(COST_CHANGES, causes), pl.concat(movers)


def _movers(moves: pl.DataFrame, final: Costs) -> pl.DataFrame:
    step = pl.col("step")
    steps = moves.group_by("item_id", "cause", maintain_order=True).agg(step=pl.col("cost").sum())
    items = steps.group_by("item_id", maintain_order=True).agg(
        change=step.sum(), cause=pl.col("cause").get(step.abs().arg_max())
    )
    moved = items.filter(pl.col("change").abs() > _ROUNDING * abs(final.total))
    top = moved.sort(-pl.col("change").abs(), "item_id").head(MOVERS).with_row_index("rank", 1)
    cost = pl.col("cost").fill_null(0)
    return top.join(final.by_item, on="item_id", how="left", maintain_order="left").with_columns(
        cost, previous_cost=cost - pl.col("change")
    )
