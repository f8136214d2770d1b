"""A depot's supply costs from its own accounts (RADC-TDR-63-140 appendix II)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, ratio

USES_IN_CLASS = 2
USES_OUT_OF_CLASS = 10
COMMAND_SHARE = 0.24
"""Of the base command's cost, the part that is spares management (step 1.5.5)."""


@dataclass(frozen=True)
class Functions:
    """The depot's departments: the columns of `depot_functions`."""

    charged_to: np.ndarray
    yearly_cost: Floats
    employees: Floats
    service_stock_employees: Floats


def depot_constants(accounts: Mapping[str, float], functions: Functions) -> dict[str, float]:
    """M, R and D, under the names of the settings that they stand in for. `accounts` is `depot_accounts`."""
    spares = np.array([accounts[f"spares_{kind}"] for kind in ("peculiar", "in_class", "out_of_class")])
    own_share = float(spares @ (1, 1 / USES_IN_CLASS, 1 / USES_OUT_OF_CLASS) / spares.sum())
    machine = accounts["cost_per_transaction"]
    managing = (
        accounts["procurement_cost"]
        + machine * accounts["inventory_transactions"]
        + COMMAND_SHARE * accounts["command_cost"]
    )
    service_stock = functions.yearly_cost * ratio(functions.service_stock_employees, functions.employees)
    holding = (service_stock.sum() + accounts["service_stock_depreciation"]) / accounts["service_stock_items"]

    # Management is spread over every department by headcount, its own share going to both sides.
    overhead = functions.charged_to == "management"
    spread = functions.yearly_cost[overhead].sum() * ratio(functions.employees, functions.employees.sum())
    cost = np.where(overhead, 0, functions.yearly_cost - service_stock) + spread
    debits, credits = accounts["debit_transactions"], accounts["credit_transactions"]
    per_item = (
        2 * machine
        + cost[functions.charged_to == "debit"].sum() / debits
        + cost[functions.charged_to == "credit"].sum() / credits
        + 2 * cost[overhead | (functions.charged_to == "both")].sum() / (debits + credits)
    )
    lots = np.array([accounts[f"received_{size}"] for size in ("singly", "in_twos", "in_threes", "in_fours_or_more")])
    return {
        "line_item_cost_per_year": float(own_share * managing / accounts["stock_items"] + holding),
        "repair_listing_cost_per_year": accounts["analyst_labour_cost"] / accounts["repair_list_items"],
        "handling_cost_per_repair": float(per_item * (lots / (1, 2, 3, 4)).sum() / lots.sum()),
    }
