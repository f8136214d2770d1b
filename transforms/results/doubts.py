"""Warnings that only the model can raise."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from data_contracts.issues import WARNING
from transforms.frames import row_issues
from transforms.results.solved import Solved

SUB_ITEM_TOLERANCE = 0.1


def model_warnings(solved: Sequence[Solved]) -> Iterator[pl.DataFrame]:
    yield _sub_item_rates(solved[0])


def _sub_item_rates(baseline: Solved) -> pl.DataFrame:
    share = baseline.inputs.rates.sub_item_share
    items = baseline.tables["items"].with_columns(percent=np.rint(np.minimum(share, 1e9) * 100).astype(int))
    message = pl.format(
        "The failure rates of the sub-items of {} add up to {}% of its own. Its repairs use sub-items at that rate.",
        "item_id",
        "percent",
    )
    return row_issues(
        items.filter((share > 0) & (abs(share - 1) > SUB_ITEM_TOLERANCE)), "items", "mtbf_hours", message, WARNING
    )
