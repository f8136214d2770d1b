"""The tables that users supply."""

from data_contracts.inputs import field, fleet, money, schedule, support
from data_contracts.schema import Table
from data_contracts.studies import STUDIES

FLEET_TABLES: dict[str, Table] = {
    table.name: table
    for module in (fleet, money, field, support, schedule)
    for table in vars(module).values()
    if isinstance(table, Table)
}
INPUT_TABLES = FLEET_TABLES | {table.name: table for study in STUDIES for table in study.inputs}
