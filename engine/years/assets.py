"""Testers, bench sets, training and manuals are paid for when more are needed than have ever been."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.arrays import looked_up, ratio
from engine.cost.charges import Asset, Ledger


def assets_in(ledger: Ledger) -> dict[str, Asset]:
    return {each.asset.kind: each.asset for charges in ledger.values() for each in charges if each.asset}


def beyond(had: Mapping[str, Asset], ledger: Ledger) -> tuple[Ledger, dict[str, Asset]]:
    """The ledger less what is had already, and what is had after it."""
    needed = assets_in(ledger)
    if not had:
        return ledger, needed
    shares, after = {}, {}
    for kind, now in needed.items():
        old = had[kind]
        extra = np.maximum(now.units - looked_up(old.key, old.units, now.key), 0)
        shares[kind], keys = ratio(extra, now.units), np.union1d(old.key, now.key)
        after[kind] = replace(
            old, key=keys, units=looked_up(old.key, old.units, keys) + looked_up(now.key, extra, keys)
        )
    return {
        name: [replace(each, amount=each.amount * shares[each.asset.kind]) if each.asset else each for each in charges]
        for name, charges in ledger.items()
    }, after
