"""The tables that users supply."""

from data_contracts.inputs import field, fleet, money, support
from data_contracts.schema import Table

INPUT_TABLES: dict[str, Table] = {
    table.name: table
    for module in (fleet, money, field, support)
    for table in vars(module).values()
    if isinstance(table, Table)
}
