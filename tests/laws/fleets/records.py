"""Lumps, doubt about rates, and what the log says of its jobs."""

from datetime import date, timedelta

from tests.laws.judge.figures import nearest_level

OF_JOBS = ("cost", "labour_hours", "parts_cost", "down_hours")


def lumps(fleet, dice):
    if dice.chance(0.4):
        for row in dice.some(fleet.tables["items"], least=1):
            row["variance_to_mean"] = dice.spread(1.2, 4)


def doubt(fleet, dice):
    """A log of one date leaves each rate in doubt, and says nothing of lumps. Two dates would make two vast lumps."""
    if not fleet.tables["failures"]:
        return
    if fleet.tables["usage"] and "study.as_of" not in fleet.settings and dice.chance(0.8):
        for row in fleet.tables["failures"]:
            row["date"] = "2024-06-15"
    else:
        fleet.set("reliability", demand="poisson")


def job_records(fleet, dice):
    """Whole costs for some items, hours and parts for others. None is so dear, or so often scrapped, as to look discarded."""
    if dice.chance(0.3):
        return
    prices, log = fleet.by("prices", "item_id"), fleet.tables["failures"]
    for item in dice.some(sorted(fleet.by("failures", "item_id")), least=1):
        price, rows = prices[item]["unit_price"], [row for row in log if row["item_id"] == item]
        each = {
            "labour_hours": dice.maybe(0.7, dice.spread(0.5, 20)),
            "parts_cost": dice.maybe(0.7, price * dice.between(0.05, 0.5)),
        }
        each = {"cost": price * dice.between(0.1, 0.7)} if dice.chance(0.4) else each
        each["down_hours"] = dice.maybe(0.4, dice.spread(0.5, 6))
        is_repaired = nearest_level(fleet.items[item]) != "discard"
        if is_repaired and "study.as_of" not in fleet.settings and dice.chance(0.5):
            rows = _with_outcomes(fleet, rows, dice)
        for row in rows:
            row.update({column: figure * row["quantity"] for column, figure in each.items() if figure})


def _with_outcomes(fleet, rows, dice):
    scrapped, sound, days = dice.between(0.02, 0.3), dice.between(0.02, 0.2), dice.randint(3, 60)
    split = []
    for row in rows:
        fleet.tables["failures"].remove(row)
        back = str(date.fromisoformat(row["date"]) + timedelta(days))
        for outcome, share in (("scrapped", scrapped), ("no fault found", sound), ("repaired", 1 - scrapped - sound)):
            cells = {
                "quantity": row["quantity"] * share,
                "outcome": outcome,
                "returned_date": None if outcome == "scrapped" else back,
            }
            split.append(fleet.add("failures", **row | cells))
    return split
