"""Rewrite a query so that each row of its result says which row of a file it came from."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import duckdb

ORIGIN = "fleetcost origin"
Node = dict[str, Any]
"""Of the syntax tree that DuckDB's json_serialize_sql gives."""


def traced(connection: duckdb.DuckDBPyConnection, query: str, spans: Mapping[str, range]) -> tuple[str, bool] | None:
    """The query with an `ORIGIN` column, and whether it merges rows. `spans` numbers the rows of each table.

    None if its rows have no single origin. The new column can change a result, so the caller must compare the two.
    """
    with suppress(duckdb.Error, LookupError, TypeError):
        tracer, tree = _Tracer(connection, spans), _parsed(connection, query)
        if tracer.trace(tree["statements"][0]["node"], {}):
            [(text,)] = connection.execute("SELECT json_deserialize_sql(?)", [json.dumps(tree)]).fetchall()
            return text, tracer.merges
    return None


def _parsed(connection: duckdb.DuckDBPyConnection, query: str) -> Node:
    [(tree,)] = connection.execute("SELECT json_serialize_sql(?)", [query]).fetchall()
    return dict(json.loads(tree))


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class _Tracer:
    def __init__(self, connection: duckdb.DuckDBPyConnection, spans: Mapping[str, range]) -> None:
        self.connection, self.merges = connection, False
        self.spans = {name.casefold(): span for name, span in spans.items()}
        self.done: dict[int, int] = {}

    def trace(self, node: Node, named: Mapping[str, Node]) -> int:
        """Add the column. Returns how many rows the table that it leads to has, or 0 if it was not added."""
        if id(node) not in self.done:
            self.done[id(node)] = 0
            named = {
                **named,
                **{each["key"].casefold(): each["value"]["query_node"] for each in node["cte_map"]["map"]},
            }
            self.done[id(node)] = self._trace(node, named)
        return self.done[id(node)]

    def _trace(self, node: Node, named: Mapping[str, Node]) -> int:
        if node["type"] == "SET_OPERATION_NODE":
            return min(self.trace(child, named) for child in node["children"])
        if node["type"] != "SELECT_NODE":
            return 0
        size, origin = max(self.origins(node["from_table"], named), default=(0, ""), key=lambda each: each[0])
        if not size:
            return 0
        for star in (each for each in node["select_list"] if each["class"] == "STAR"):
            self.hide_origin(star, node["from_table"], named)
        if any(each["type"] == "DISTINCT_MODIFIER" and not each["distinct_on_targets"] for each in node["modifiers"]):
            node["modifiers"] = [each for each in node["modifiers"] if each["type"] != "DISTINCT_MODIFIER"]
            node["aggregate_handling"] = "FORCE_AGGREGATES"
        if node["group_expressions"] or node["aggregate_handling"] == "FORCE_AGGREGATES":
            origin, self.merges = f"min({origin})", True
        node["select_list"].append(self.selected(f"{origin} AS {quoted(ORIGIN)}"))
        return size

    def selected(self, expression: str) -> Node:
        return dict(_parsed(self.connection, f"SELECT {expression}")["statements"][0]["node"]["select_list"][0])

    def hide_origin(self, star: Node, table: Node, named: Mapping[str, Node]) -> None:
        inner = [
            name for name, query, _ in self._leaves(table, named) if query is not None and self.done.get(id(query))
        ]
        if inner and star["relation_name"] in ("", *inner):
            star["exclude_list"].append(ORIGIN)

    def _leaves(self, table: Node, named: Mapping[str, Node]) -> list[tuple[str, Node | None, range | None]]:
        """What a FROM clause joins: each one's name, and its query or else its rows."""
        if table["type"] == "JOIN":
            right = [] if table["join_type"] in ("SEMI", "ANTI") else self._leaves(table["right"], named)
            return self._leaves(table["left"], named) + right
        if table["type"] == "SUBQUERY":
            return [(table["alias"], table["subquery"]["node"], None)]
        if table["type"] == "BASE_TABLE":
            name = table["table_name"]
            return [(table["alias"] or name, named.get(name.casefold()), self.spans.get(name.casefold()))]
        return []

    def origins(self, table: Node, named: Mapping[str, Node]) -> list[tuple[int, str]]:
        """In a join, the longest table is taken for the records, and the others for lists to look things up in."""
        found = []
        for name, query, span in self._leaves(table, named):
            prefix = f"{quoted(name)}." if name else ""
            if query is not None:
                found.append((self.trace(query, named), prefix + quoted(ORIGIN)))
            elif span is not None:
                found.append((len(span), f"{prefix}rowid + {span.start}"))
        return found
