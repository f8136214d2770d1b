"""Checks of how sites support each other, and of what contains what."""

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from data_contracts import limits
from data_contracts.inputs.fleet import IMPLIED_DEPOT
from transforms.lookups import positions
from transforms.validation.draft import Draft, suggest


def _links(rows: pl.DataFrame, start: str, end: str) -> tuple[np.ndarray, np.ndarray, pl.Series]:
    ids = pl.concat([rows[start], rows[end]]).fill_null("").unique(maintain_order=True)
    return positions(rows[start].fill_null(""), ids).to_numpy(), positions(rows[end].fill_null(""), ids).to_numpy(), ids


def loop_members(rows: pl.DataFrame, start: str, end: str) -> pl.Expr:
    """For each link that is part of a loop, the ids in that loop; null for the others."""
    tail, head, ids = _links(rows, start, end)
    real = (rows[start].is_not_null() & rows[end].is_not_null()).to_numpy()
    graph = sparse.coo_array((np.ones(real.sum()), (tail[real], head[real])), shape=(len(ids), len(ids)))
    group = connected_components(graph, connection="strong")[1]
    members = pl.DataFrame({"group": group, "id": ids}).select(pl.col("id").head(8).str.join(", ").over("group"))
    return pl.when(pl.Series(real & (group[tail] == group[head]))).then(members["id"].gather(tail))


def check_sites(draft: Draft) -> None:
    site, kind, hub = pl.col("site_id"), pl.col("kind"), pl.col("repaired_at")
    message = f"There can be one depot, and '{draft.depot}' is already it. Make this a base, and a hub for others."
    draft.flag("sites", "kind", "one_depot", (kind == "depot") & (site != draft.depot), message)
    message = f"'{IMPLIED_DEPOT}' is the name of the implied depot. List a site of kind depot, or rename this one."
    draft.flag("sites", "site_id", "implied", (kind == "base") & (site == draft.depot), message)
    message = "The depot makes its own repairs. Leave this empty."
    draft.flag("sites", "repaired_at", "depot", (site == draft.depot) & (hub != site), message)

    loop = loop_members(draft["sites"].with_columns(pl.when(hub != site).then(hub)), "site_id", "repaired_at")
    message_in_loop = pl.format("These sites send their repairs round a loop: {}. Leave the hub's own empty.", loop)
    draft.flag("sites", "repaired_at", "loop", loop.is_not_null(), message_in_loop)

    if draft.has("sites"):
        message = f"'{draft.depot}' is the depot, where no systems run. Add a base for the systems at that place."
        draft.flag("deployments", "site_id", "depot", site == draft.depot, message)
        mismatched = site.is_in(draft.known_ids["sites"]) & ((pl.col("level") == "depot") != (site == draft.depot))
        draft.flag(
            "labour_rates", "level", "site", mismatched, pl.format("This is not the kind of site that {} is.", site)
        )


def check_structure(draft: Draft) -> None:
    structure, parent = draft["structure"], pl.col("parent_id")
    kinds = [set(draft.known_ids.get(table, ())) for table in ("systems", "bench_sets", "items")]
    shared = sorted((kinds[0] & kinds[1]) | (kinds[0] & kinds[2]) | (kinds[1] & kinds[2]))
    message = pl.format("'{}' names more than one of a system, a bench set and an item. Give each its own id.", parent)
    draft.flag("structure", "parent_id", "shared", parent.is_in(shared), message)

    loop = loop_members(structure.with_columns(pl.when(~parent.is_in(shared)).then(parent)), "parent_id", "item_id")
    message = pl.format("An item cannot contain itself, and these form a loop: {}.", loop)
    draft.flag("structure", "item_id", "loop", loop.is_not_null(), message)
    if not shared and structure.select(loop.is_null().all()).item():
        too_deep = f"The structure is too deep: the limit is {limits.STRUCTURE_DEPTH} levels below a system."
        draft.flag("structure", "item_id", "depth", pl.lit(_just_too_deep(structure)), too_deep)

    if draft.has("structure"):
        parents, system = draft.ids("structure", "parent_id"), pl.col("system_id")
        empty = ~system.is_in(parents) & system.is_in(sorted(kinds[0]))
        hint = suggest(draft["deployments"].filter(empty), "system_id", parents)
        message = pl.format("structure lists no items in '{}', so it would cost nothing.{}", system, hint)
        draft.flag("deployments", "system_id", "empty", empty, message)


def _just_too_deep(structure: pl.DataFrame) -> pl.Series:
    parent, child, ids = _links(structure, "parent_id", "item_id")
    real = (structure["parent_id"].is_not_null() & structure["item_id"].is_not_null()).to_numpy()
    depth = np.zeros(len(ids), dtype=int)
    for _ in range(limits.STRUCTURE_DEPTH + 1):
        np.maximum.at(depth, child[real], depth[parent[real]] + 1)
    return pl.Series(real & (depth[parent] == limits.STRUCTURE_DEPTH))
