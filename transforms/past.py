"""The field data by position in the fleet's tables, cut into the stretches of time that the engine weighs."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import polars as pl

from data_contracts import meters
from engine.arrays import Floats, Ints, ratio, runs
from engine.reliability.design import Coverage, Design, by_meter
from engine.reliability.history import UNDATED, Counts, Era, History
from transforms.evidence import FieldData, first_day
from transforms.frames import Tables
from transforms.in_service import SINCE, UNTIL, holds_on
from transforms.lookups import contained_in, positions, structure_arrays

_DAY = np.timedelta64(1, "D")


def _spans(rows: pl.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each row's first day, and the day after its last."""
    since, until = rows.select(SINCE, UNTIL)
    return since.to_numpy(), until.to_numpy() + _DAY


def _cuts(use: pl.DataFrame, structure: pl.DataFrame) -> np.ndarray:
    """The first day of each stretch, and the day after the last."""
    days = (
        np.concatenate([use["period_start"].to_numpy(), use["period_end"].to_numpy()])
        .astype("datetime64[M]")
        .astype(int)
    )
    months = first_day(np.arange(days.min(), days.max() + 2) if len(days) else np.arange(2))
    return np.union1d(months, np.clip(np.concatenate(_spans(structure)), months[0], months[-1]))


def _by_stretch(use: pl.DataFrame, cuts: np.ndarray, system_count: int) -> Floats:
    """A period that spans stretches is shared among them by days."""
    start, after = use["period_start"].to_numpy(), use["period_end"].to_numpy() + _DAY
    first = np.searchsorted(cuts, start, side="right") - 1
    row, offset = runs(np.searchsorted(cuts, after) - first)
    stretch = first[row] + offset
    share = (np.minimum(after[row], cuts[stretch + 1]) - np.maximum(start[row], cuts[stretch])) / (after - start)[row]
    table = np.zeros((len(cuts) - 1, system_count, len(meters.METERS)))
    np.add.at(table, (stretch, use["system"].to_numpy()[row]), use.select(meters.USED).to_numpy()[row] * share[:, None])
    return table


def _eras(tables: Tables, design: Design, cuts: np.ndarray) -> tuple[Era, ...]:
    def stretches(rows: pl.DataFrame) -> list[Ints]:
        return [np.minimum(np.searchsorted(cuts, days), len(cuts) - 1) for days in _spans(rows)]

    fits, links = contained_in(tables, "systems"), contained_in(tables, "items")
    fitted, eras = stretches(fits), []
    design = replace(design, fitted_today=design.fitted_as_planned)
    for start, end in pairwise(np.union1d([0, len(cuts) - 1], np.concatenate(stretches(links)))):
        then = replace(design, **structure_arrays(tables, fits, links.filter(holds_on(cuts[start].item()))))
        eras.append(Era(then, *(np.clip(each, start, end) for each in fitted)))
    return tuple(eras)


def _placed(rows: pl.DataFrame, items: pl.Series) -> tuple[pl.DataFrame, Ints, Ints]:
    """Validation leaves no unknown ids, but explaining a change sets new records against the old fleet."""
    known = rows.with_columns(item=positions(rows["item_id"], items)).drop_nulls("item")
    return known, known["item"].to_numpy(), known["month"].fill_null(UNDATED).to_numpy()


def _stated(field: FieldData, items: pl.Series, design: Design) -> Counts:
    """On the item's own meter if the records have it, and otherwise on the first that they have."""
    rows, item, month = _placed(field.stated, items)
    months = ratio(rows.select(meters.EXPOSURES).to_numpy(), by_meter(design.planned.ran)[item])
    own, first = (months[np.arange(len(item)), meter] for meter in (design.meter[item], (months > 0).argmax(axis=1)))
    return Counts(item, month, np.where(own > 0, own, first))


def history(field: FieldData, tables: Tables, design: Design) -> History:
    """As a log of what comes off systems. `design` is of the fleet as it stands."""
    items, systems, structure = tables["items"]["item_id"], tables["systems"]["system_id"], tables["structure"]
    use = field.use(tables["deployments"])
    use = use.with_columns(system=positions(use["system_id"], systems)).drop_nulls("system")
    cuts, (rows, item, month) = _cuts(use, structure), _placed(field.removals, items)
    return History(
        removals=Counts(item, month, rows["removals"].to_numpy()),
        use=_by_stretch(use, cuts, len(systems)),
        month=cuts[:-1].astype("datetime64[M]").astype(np.int64),
        eras=_eras(tables, design, cuts),
        planned=design.planned,
        stated=_stated(field, items, design),
        coverage=np.full(len(items), Coverage.SYSTEMS),
        step=field.step,
    )
