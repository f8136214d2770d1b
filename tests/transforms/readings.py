"""Read a few files, and look at what came of them."""

from tests.projects import read, write_files


def reading(folder, files, settings=""):
    return read(write_files(folder, files, settings))


def issues(inputs):
    return [*inputs.issues, *(issue for each in inputs.tables.values() for issue in each.issues)]


def errors(inputs):
    return [issue for issue in issues(inputs) if issue.severity == "error"]


def said(inputs):
    return "\n".join(map(str, issues(inputs)))


def cautions(inputs):
    return [caution.kind for caution in inputs.cautions]


def rows(inputs, table, *columns):
    """With dates as text. Nothing may be at fault."""
    assert errors(inputs) == []
    found = inputs.tables[table].rows()
    assert not [name for name in found.columns if name.startswith("fault:")]
    cells = [
        tuple(cell.isoformat() if hasattr(cell, "isoformat") else cell for cell in row)
        for row in found.select(columns).rows()
    ]
    return cells if len(columns) > 1 else [cell for (cell,) in cells]


def counts(inputs, table):
    return [(part.label, part.rows_read, part.rows_left_out) for part in inputs.tables[table].parts]
