"""A fleet of pumps with one scenario, small enough to work out by hand."""

from tests.projects import (
    NOTHING_LOST,
    one_base,
    result,
)


def scenario(*changes, more=""):
    """Each change is its table, and its other keys with | between them."""
    sections = (
        f"[[scenarios.tried.changes]]\ntable = '{table}'\n{keys.replace(' | ', chr(10))}\n" for table, keys in changes
    )
    return f"[scenarios.tried]\n{more}\n{''.join(sections)}"


PUMP = "where = { item_id = 'PUMP' }"
ITEMS = "item_id,repair_level,mtbf_hours,repair_hours\nPUMP,base,4000,5\n"


def pumps(folder, *changes, items=ITEMS, settings="", more="", **tables):
    """20 systems run 120,000 hours a year, so the prediction is 30 removals a year."""
    text = NOTHING_LOST + settings + "\n" + scenario(*changes, more=more)
    return one_base(folder, items, "S,PUMP,1", "PUMP,1000", text, **tables)


def removals(found):
    return result(found, "repair_levels", "item_id", "removals_per_year")
