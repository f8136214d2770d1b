"""Other ways to write the same fleet down. Each rewrites a copy just before it is saved, so the judge never sees it."""

from collections import Counter

from tests.laws.fleets.fleet import HOURS, KM, LOG_DAYS, METERS
from tests.laws.fleets.records import OF_JOBS
from tests.laws.judge.life_cycle import items_in_use
from tests.laws.judge.rates import units_within

KM_PER_MILE = 1.609344


def ways_of_writing(fleet, dice):
    fleet.forms = [form for form in FORMS if dice.chance(0.35)]


def _sub_items(fleet):
    return {item for parent in fleet.items for item in fleet.contents(parent)}


def parts_lists(fleet, dice):
    """Some items' rates, scrap, critical share and servicing follow from their parts."""
    for item, row in fleet.items.items():
        if HOURS.mtbf not in row or fleet.contents(item) or item not in items_in_use(fleet) or dice.chance(0.4):
            continue
        # A sub-item's minor parts would make some of its parents' failures minor too.
        critical = 1 if item in _sub_items(fleet) else row.pop("critical_fraction", 1)
        rate = 1e6 / row.pop(HOURS.mtbf)
        scrapped = row.pop("wearout_fraction") if row.get("wearout_fraction") else 0
        scrapped *= 1 - row.get("in_place_fraction", 0)
        for criticality, share in (("critical", critical), ("minor", 1 - critical)):
            for condemns, part in ((True, share * scrapped), (False, share * (1 - scrapped))):
                if part:
                    cells = {"failure_rate_fpmh": rate * part, "criticality": criticality, "condemns_item": condemns}
                    fleet.add("parts_list", item_id=item, part_id=f"{criticality} {condemns}", part_type="own", **cells)
        if "preventive_labour_ratio" in row and "scheduled_hours" not in row:
            hours = 100 * row.pop("preventive_labour_ratio")
            task = {"task_id": f"CHECK {item}", "interval_hours": 100, "echelon": "operator", "checkout_hours": hours}
            fleet.add("maintenance_tasks", item_id=item, **task)


def totals(fleet, dice):
    """Items that are only fitted directly state their own exposure, with no date."""
    if "study.as_of" in fleet.settings:
        return
    for item, row in fleet.items.items():
        records = [record for record in fleet.tables["failures"] if record["item_id"] == item]
        meter = next((each for each in METERS if each.mtbf in row), None)
        if any(record.keys() & {"outcome", "scheduled"} for record in records):
            continue
        if meter and item not in _sub_items(fleet) and fleet.tables["usage"] and dice.chance(0.6):
            exposure = sum(
                use[meter.recorded] * fleet.contents(use["system_id"]).get(item, 0) for use in fleet.tables["usage"]
            )
            for record in records:
                del record["date"]
                record[meter.total] = exposure / len(records)


def split_counts(fleet, dice):
    """Material issued by length: fractions, on one order with other parts."""
    if any(row.keys() & {*OF_JOBS, "outcome"} for row in fleet.tables["failures"]):
        return
    lines = Counter()
    for row in [row for row in fleet.tables["failures"] if "date" in row]:
        part = dice.choice([0.25, 0.5])
        lines[row["item_id"]] += 1
        row["quantity"] -= part
        fleet.add("failures", **row | {"quantity": part, "failure_id": f"ORDER {row['date']} {lines[row['item_id']]}"})


def scheduled_removals(fleet, dice):
    """The log lists those too, with hours that are no failure's."""
    for row in [row for row in fleet.tables["failures"] if "date" in row and dice.chance(0.6)]:
        cells = {
            "quantity": dice.randint(1, 300),
            "down_hours": dice.spread(100, 1e6),
            "scheduled": dice.choice(["yes", "Planned"]),
        }
        fleet.add("failures", date=row["date"], item_id=row["item_id"], **cells)


def _uneven(dice, count):
    """Weights with a mean of 1."""
    weights = [dice.between(0.8, 1.2) for _ in range(count)]
    return [weight * count / sum(weights) for weight in weights]


def register(fleet, dice):
    """A row for each asset, in the plan and in the use. Each works more or less than the others."""
    batches, uses = fleet.tables.pop("deployments"), fleet.tables.pop("usage", [])
    for batch in batches:
        for weight in _uneven(dice, batch.pop("quantity")):
            planned = {meter.planned: batch[meter.planned] * weight for meter in METERS if meter.planned in batch}
            fleet.add("deployments", **batch | planned, asset_id=f"NO {len(fleet.tables['deployments']):03}")
    for use in uses:
        where = use.pop("site_id"), use.pop("system_id")
        assets = [row for row in fleet.tables["deployments"] if (row["site_id"], row["system_id"]) == where]
        assets = [row for row in assets if not {"start_date", "end_date"} & row.keys()]
        for asset, weight in zip(assets, _uneven(dice, len(assets)), strict=True):
            recorded = {m.recorded: use[m.recorded] * weight / len(assets) for m in METERS if m.recorded in use}
            fleet.add("usage", **use | recorded, asset_id=asset["asset_id"])
        if not assets:
            fleet.add("usage", **use, site_id=where[0], system_id=where[1])
    for row in fleet.tables["failures"]:
        holders = [
            asset["asset_id"]
            for asset in fleet.tables["deployments"]
            if "study.as_of" not in fleet.settings and row["item_id"] in units_within(fleet, asset["system_id"])
        ]
        if holders and "date" in row:
            row["asset_id"] = dice.choice(holders)


def readings(fleet, dice):
    """Each asset's use as running totals, unless it is more than a clock could show."""
    for use in list(fleet.tables["usage"]):
        if "asset_id" in use and use[HOURS.recorded] < 24 * LOG_DAYS and "study.as_of" not in fleet.settings:
            fleet.tables["usage"].remove(use)
            start = {meter.recorded: dice.randint(0, 9000) for meter in METERS if meter.recorded in use}
            end = {column: reading + use[column] for column, reading in start.items()}
            fleet.add("meter_readings", asset_id=use["asset_id"], date=use["period_start"], **start)
            fleet.add("meter_readings", asset_id=use["asset_id"], date=use["period_end"], **end)


def miles(fleet, _dice):
    headers = {KM.mtbf: "MTBF (miles)", KM.planned: "Miles per month", KM.recorded: "Total Miles"}
    for name in ("items", "deployments", "usage"):
        for row in fleet.tables[name]:
            for column in headers.keys() & row.keys():
                row[headers[column]] = row.pop(column) / KM_PER_MILE


def work_orders(fleet, dice):
    """The log under other names, among planned work and parts that are outside the study."""
    rows = fleet.tables.pop("failures", [])
    for row in rows:
        item = row.pop("item_id")
        cells = row | {"Location": dice.choice(["Left", "Right"])}
        fleet.add("export_1", **cells, Article="OLD NAME" if item == "UNIT1" else item, Work="Repair")
        fleet.add("export_2", **cells, Article=item, Work="Planned")
        fleet.add("export_2", **cells, Article="PAINT", Work="Repair")
    if rows:
        fleet.set("sources.log", table="failures", files="export_*.csv", only_listed=True)
        fleet.set("sources.log.columns", Article="item_id", Location="ignore")
        fleet.set("sources.log.keep", Work=["Repair"])
        fleet.settings['sources.log.values.item_id."OLD NAME"'] = "UNIT1"


def wide_price_list(fleet, dice):
    fleet.tables["prices"] += [dict(row) for row in dice.some(fleet.tables["prices"])]
    for number in range(20):
        fleet.add("prices", item_id=f"SUNDRY {number}", unit_price=dice.spread(1, 9000))


def indented_lists(fleet, dice):
    """A file for each system, in which an assembly's parts are repeated wherever it is used."""
    if "study.as_of" in fleet.settings:
        return
    listed, quantities = set(), dice.choice(["each", "total"])
    needed = {(row["parent_id"], row["item_id"]): row.get("needed") for row in fleet.tables["structure"]}

    def explode(name, parent, level, parents):
        listed.add(parent)
        for item, quantity in fleet.contents(parent).items():
            fleet.add(
                name,
                Level="." * level + str(level),
                item_id=item,
                quantity=quantity * parents,
                needed=needed[parent, item],
            )
            explode(name, item, level + 1, quantity * parents if quantities == "total" else 1)

    for system in filter(fleet.contents, fleet.by("systems", "system_id")):
        explode(f"list_{system}", system, 1, 1)
        fleet.set(f"sources.{system}", table="structure", files=f"list_{system}.csv", quantities=quantities)
        fleet.set(f"sources.{system}.fill", parent_id=system)
    fleet.tables["structure"] = [row for row in fleet.tables["structure"] if row["parent_id"] not in listed]


FORMS = (
    parts_lists,
    totals,
    split_counts,
    scheduled_removals,
    register,
    readings,
    miles,
    work_orders,
    wide_price_list,
    indented_lists,
)
