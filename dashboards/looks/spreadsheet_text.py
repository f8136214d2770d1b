"""CSV that a spreadsheet opens without running anything in it."""

import polars as pl

FORMULA_START = r"^[\s\x00-\x1f]*[=+\-@]"


def safe_csv(rows: pl.DataFrame) -> bytes:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe. Numbers are left alone."""
    flat = rows.with_columns(
        pl.Series(name, [None if cell is None else str(cell) for cell in rows[name].to_list()], pl.String)
        for name, kind in rows.schema.items()
        if kind.is_nested() or kind in (pl.Binary, pl.Duration, pl.Enum, pl.Categorical)
    )

    def defused(cells: pl.Series) -> pl.Series:
        return cells.str.replace(FORMULA_START, "'$0") if cells.dtype == pl.String else cells

    body = pl.DataFrame([defused(cells).alias(str(at)) for at, cells in enumerate(flat)])
    header = pl.DataFrame([defused(pl.Series(str(at), [name])) for at, name in enumerate(rows.columns)])
    # The mark tells Excel that the file is UTF-8.
    return (header.write_csv(include_header=False) + body.write_csv(include_header=False)).encode("utf-8-sig")
