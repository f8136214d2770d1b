"""The tables and views that a run publishes in the warehouse's `main` schema."""

from data_contracts.results import (
    changes,
    cost,
    provenance,
    reliability,
    repair,
    scenarios,
    schedule,
    spares,
    uncertainty,
    years,
)
from data_contracts.schema import Table
from data_contracts.studies import STUDIES

RESULT_TABLES: dict[str, Table] = {
    table.name: table
    for module in (cost, years, spares, repair, reliability, schedule, uncertainty, scenarios, changes, provenance)
    for table in vars(module).values()
    if isinstance(table, Table)
}
RESULT_TABLES |= {table.name: table for study in STUDIES for table in study.results}
