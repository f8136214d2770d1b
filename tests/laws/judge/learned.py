"""What the records of jobs change (jobs.md). The judge is told how far the product trusts them, and works out the rest."""

from typing import NamedTuple


class Shares(NamedTuple):
    """Of each kind of the model's own cost."""

    labour: float = 1
    parts: float = 1
    bought_in: float = 1

    def within(self, above, as_run):
        """What is charged of a sub-item whose own shares these are, where its parent leaves `above` uncovered."""
        return Shares(*(own if was < 1 else outer for own, outer, was in zip(self, above, as_run, strict=True)))


class Job(NamedTuple):
    """Each is a mean for one removal, and its share of the figure used."""

    cost: tuple = (0, 0)
    labour_hours: tuple = (0, 0)
    parts_cost: tuple = (0, 0)
    down_hours: tuple = (0, 0)

    @property
    def modelled(self):
        rest = 1 - self.cost[1]
        return Shares(rest * (1 - self.labour_hours[1]), rest * (1 - self.parts_cost[1]), rest)


def jobs(fleet, learned_values):
    """The generator gives an item whole costs, or hours and parts, but not both."""
    found = {}
    for row in learned_values:
        column = {"cost_per_removal": "cost"}.get(row["measure"], row["measure"])
        records = [each for each in fleet.tables["failures"] if each["item_id"] == row["item_id"] and column in each]
        if column in Job._fields and records:
            mean = sum(each[column] for each in records) / sum(each["quantity"] for each in records)
            trust = (row["used"] - row["stated"]) / (mean - row["stated"])
            assert 0 < trust < 1 + 1e-6, row
            found[row["item_id"]] = found.get(row["item_id"], Job())._replace(**{column: (mean, trust)})
    return found


def with_learned_logistics(usual, learned_values):
    """The fleet, with the used shares and turnarounds as its items' own. `usual` has its figures as it is run."""
    fleet = usual.fleet.copy()
    for row in learned_values:
        item, cells = row["item_id"], fleet.items[row["item_id"]]
        if row["measure"] == "turnaround_days":
            longer, shorter = max(row["used"] - row["stated"], 0), min(row["used"] / row["stated"], 1)
            for column, route in (("base_repair_days", "base"), ("depot_cycle_days", "depot")):
                if route == "depot" or usual.fates(item, fleet.bases[0]).get("shop", 0) > 1e-12:
                    cells[column] = (
                        usual.own_days(item, column, route, usual.setting(f"maintenance.{column}")) * shorter + longer
                    )
            cells["turnaround_days"] = row["used"]
        elif row["measure"].endswith("_fraction"):
            cells[row["measure"].replace("scrap", "wearout")] = row["used"]
    return fleet
