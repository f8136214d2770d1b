"""The failure rate of each line of a parts list, and of each item that the lines add up to."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse

from data_contracts.inputs import INPUT_TABLES
from data_contracts.studies import rates_1962
from engine.arrays import Floats, sum_by
from engine.studies.prediction import RateTable, normalised_temperature, roll_up
from transforms.frames import Tables, conform, from_records
from transforms.lookups import positions

OLD_SOURCE = "1962 data"
_TYPE, _RATE = pl.col("part_type"), pl.col("failure_rate_fpmh")
_HARMLESS = pl.col("criticality") != "critical"
IS_ASSEMBLY = _TYPE.is_in(pl.col("item_id").implode()) & _RATE.is_null()


def _with_1962(tables: Tables, name: str, shipped: pl.DataFrame) -> pl.DataFrame:
    own = conform(tables[name], INPUT_TABLES[name]).with_columns(source=pl.lit("part_rates"))
    replaced = pl.concat([tables["part_rates"]["part_type"], own["part_type"]])
    return pl.concat([own, shipped.filter(~_TYPE.is_in(replaced.implode())).with_columns(source=pl.lit(OLD_SOURCE))])


def rate_tables(tables: Tables) -> pl.DataFrame:
    return _with_1962(tables, "part_rates", from_records(INPUT_TABLES["part_rates"], rates_1962.part_rates()))


def rated_lines(tables: Tables) -> pl.DataFrame:
    """`parts_list` with the `temperature` and `stress` looked up, and the `rate` of one part there; null if there is none."""
    types = _with_1962(tables, "part_types", from_records(INPUT_TABLES["part_types"], rates_1962.PART_TYPES)).drop(
        "source"
    )
    lines = tables["parts_list"].join(types.unique("part_type"), on="part_type", how="left", maintain_order="left")
    celsius, start, end = (lines[name].to_numpy() for name in ("temperature_c", "derating_start_c", "derating_end_c"))
    along = pl.Series(normalised_temperature(celsius, start, np.where(end > start, end, np.nan)), nan_to_null=True)
    stated = pl.when("normalised").then(along).otherwise("temperature_c")
    lines = lines.with_columns(
        temperature=pl.when(pl.col("temperature_c").is_null()).then("typical_temperature").otherwise(stated),
        stress=pl.coalesce("stress_ratio", "typical_stress"),
    )
    rate, known = np.full(lines.height, np.nan), rate_tables(tables).drop_nulls()
    for (name,), table in known.join(lines, on="part_type", how="semi").group_by("part_type"):
        rows = np.flatnonzero((lines["part_type"] == name).fill_null(False))
        grid = RateTable(*(table[each].to_numpy() for each in ("temperature", "stress_ratio", "failure_rate_fpmh")))
        rate[rows] = grid.at(lines["temperature"].to_numpy()[rows], lines["stress"].to_numpy()[rows])
    per_part = pl.lit(pl.Series(rate, nan_to_null=True)) * (
        pl.col("rate_per_termination") * pl.col("terminations").fill_null(2)
    ).fill_null(1)
    counted = pl.col("temperature_c").is_null() & pl.col("stress_ratio").is_null()
    method = (
        pl.when(_RATE.is_not_null())
        .then(pl.lit("given"))
        .when(counted)
        .then(pl.lit("parts_count"))
        .otherwise(pl.lit("stress_analysis"))
    )
    lines = lines.with_columns(rate=pl.coalesce(_RATE, per_part), method=method, is_assembly=IS_ASSEMBLY)
    lines = lines.join(known.select("part_type", "source").unique(), on="part_type", how="left", maintain_order="left")
    return lines.with_columns(source=pl.when(_RATE.is_not_null()).then(pl.lit("parts_list")).otherwise("source"))


def links(tables: Tables) -> pl.DataFrame:
    """parent, child, quantity: the parts list's assemblies and the fleet's sub-items. A link that both give counts once.

    Of that quantity, `harmless` cannot stop the mission and `condemning` scrap the parent.
    """
    quantity = pl.col("quantity")
    nested = (
        tables["parts_list"]
        .filter(IS_ASSEMBLY)
        .group_by(parent="item_id", child="part_type", maintain_order=True)
        .agg(
            quantity.sum(), harmless=quantity.filter(_HARMLESS).sum(), condemning=quantity.filter("condemns_item").sum()
        )
    )
    fleet = tables["structure"].filter(pl.col("parent_id").is_in(tables["items"]["item_id"].implode()))
    listed = fleet.select(
        parent="parent_id", child="item_id", quantity=quantity, harmless=0 * quantity, condemning=0 * quantity
    )
    return pl.concat([nested, listed]).unique(["parent", "child"], keep="first", maintain_order=True)


def contents_of(edges: pl.DataFrame, ids: pl.Series, quantity: str = "quantity") -> sparse.csr_array:
    """Parents by children."""
    places = positions(edges["parent"], ids).to_numpy(), positions(edges["child"], ids).to_numpy()
    return sparse.csr_array((edges[quantity].to_numpy(), places), shape=(len(ids), len(ids)))


@dataclass(frozen=True)
class Predictions:
    """By item, in failures per million hours."""

    ids: pl.Series
    contents: sparse.csr_array
    lines: pl.DataFrame
    primary: Floats
    critical: Floats
    total: Floats
    harmless: Floats
    """The part of the total that does not stop the mission. An item's added causes all stop it."""
    condemning: Floats
    casualty: Floats
    casualty_loss: Floats


def predict(tables: Tables) -> Predictions:
    lines, edges = rated_lines(tables).filter(~pl.col("is_assembly")), links(tables)
    ids = pl.concat([tables["parts_list"]["item_id"], edges["parent"], edges["child"]]).unique().sort()
    count, line_item = len(ids), positions(lines["item_id"], ids).to_numpy()
    contents, harmless_contents = contents_of(edges, ids), contents_of(edges, ids, "harmless")
    stated = (
        1e6
        / ids.to_frame("item_id")
        .join(tables["items"], on="item_id", how="left", maintain_order="left")["mtbf_hours"]
        .to_numpy()
    )
    # A sub-item with no parts of its own still counts in its parent, at its stated MTBF.
    stated = np.where(ids.is_in(tables["parts_list"]["item_id"].implode()), np.nan, stated)

    def own(which: pl.Expr) -> Floats:
        return sum_by(
            line_item, lines.select(pl.col("rate") * pl.col("quantity") * which).to_series().to_numpy(), count
        )

    def as_parents_see(rates: Floats) -> Floats:
        return np.where(np.isnan(stated), rates, stated)

    def harmless_part(rates: Floats) -> Floats:
        return roll_up(own(_HARMLESS) + harmless_contents @ as_parents_see(rates), contents - harmless_contents)

    parts = own(pl.lit(True))
    primary = roll_up(parts, contents, stated)
    added, condemning, casualty, lost = np.zeros(count), own(pl.col("condemns_item")), np.zeros(count), np.zeros(count)
    for cause in tables["failure_causes"].rows(named=True):
        applies = 1.0 if cause["item_id"] is None else (ids == cause["item_id"]).to_numpy()
        rate = applies * (
            (parts if cause["item_id"] is None else primary) * cause["fraction_of_primary"] + cause["failure_rate_fpmh"]
        )
        if cause["cause"] == "casualty":
            casualty, lost = (
                casualty + rate,
                lost + rate * (1.0 if cause["condemned_fraction"] is None else cause["condemned_fraction"]),
            )
        else:
            added, condemning = added + rate, condemning + rate * (cause["condemned_fraction"] or 0.0)
    total = roll_up(parts + added, contents, stated)
    condemning = condemning + contents_of(edges, ids, "condemning") @ as_parents_see(total)
    critical = np.maximum(primary - harmless_part(primary), 0)
    return Predictions(ids, contents, lines, primary, critical, total, harmless_part(total), condemning, casualty, lost)
