"""The process in which a source's query runs. It can reach the tables that it is given, and nothing else."""

import json
from contextlib import suppress
from pathlib import Path

import duckdb
import pyarrow
import pyarrow.ipc

from data_contracts.confinement import OFFLINE, Limits, confined, serve
from data_contracts.issues import Issue, Refusal
from transforms.reading.query.tracing import quoted, traced

RESULT_FILE = "result.arrow"


def _contents(connection: duckdb.DuckDBPyConnection, query: str, width: int) -> object:
    """A digest of the first columns of the rows, in any order."""
    names = ", ".join(f"c{at}" for at in range(width))
    statement = f"SELECT count(*), sum(hash({names})) FROM query(?) AS result({names})"
    return connection.execute(statement, [query]).fetchall()


def _answer(folder: str, tables: list[str], query: str, limits: Limits) -> bytes:
    """Writes the result in the folder. Returns its headers, and whether its rows each stand for several."""
    # With one thread, a query gives its rows in the same order on every run.
    connection = duckdb.connect(config=OFFLINE | {"threads": 1, "temp_directory": str(Path(folder, "spill"))})
    spans, start = {}, 0
    for at, name in enumerate(tables):
        with pyarrow.OSFile(str(Path(folder, f"{at}.arrow"))) as file:
            rows = pyarrow.ipc.open_file(file).read_all()
        connection.from_arrow(rows).create("fleetcost_loading")
        connection.execute(f"ALTER TABLE fleetcost_loading RENAME TO {quoted(name)}")
        spans[name], start = range(start, start + rows.num_rows), start + rows.num_rows
        del rows
    with confined(connection, query, limits):
        header = connection.sql(query).columns
        chosen, merges = query, False
        if rewritten := traced(connection, query, spans):
            with suppress(duckdb.ProgrammingError, duckdb.NotSupportedError, duckdb.DataError):
                is_one_wider = len(connection.sql(rewritten[0]).columns) == len(header) + 1
                if is_one_wider and _contents(connection, rewritten[0], len(header)) == _contents(
                    connection, query, len(header)
                ):
                    chosen, merges = rewritten
        batches = connection.execute(chosen).to_arrow_reader(100_000)
        assert batches is not None
        schema = pyarrow.schema([column.with_name(str(at)) for at, column in enumerate(batches.schema)])
        rows_written = bytes_written = 0
        with pyarrow.ipc.new_file(str(Path(folder, RESULT_FILE)), schema) as writer:
            try:
                for batch in batches:
                    rows_written, bytes_written = rows_written + batch.num_rows, bytes_written + batch.nbytes
                    if rows_written > limits.rows or bytes_written > limits.memory_megabytes * 1e6:
                        raise Refusal(Issue("The query's result is too large. Check that each join has its condition."))
                    writer.write_batch(batch.rename_columns(schema.names))
            except OSError as error:  # Arrow passes on a fault that DuckDB meets part-way as one of these.
                raise Refusal(Issue(limits.too_slow if "INTERRUPT" in str(error) else str(error))) from None
    return json.dumps([header, merges]).encode()


if __name__ == "__main__":
    serve(_answer)
