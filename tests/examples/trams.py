"""The made-up fleet of the `trams` example. `python -m tests.examples.trams` writes its exports and tables."""

import csv
import io
import math
import random
from collections import Counter, namedtuple
from datetime import date, timedelta
from itertools import count, pairwise
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "pipelines" / "examples" / "trams"
SEED = 1
SYSTEM, WORKSHOP = "TRAM", "1900"
DEPOTS = {"1100": ("Harbour depot", 20, 5600), "1200": ("Hillside depot", 14, 5000), "1300": ("Airport depot", 8, 6400)}
"""Its name, its trams, and the km that each runs in a month."""
STOPS_PER_KM = {"1100": 2.4, "1200": 2.0, "1300": 1.0}
ON_CYCLES = ("410100", "410200")
"""The doors open once at each stop."""
LATER_BATCH = "1300"
READING_DAYS = [date(2023, 1, 1)] + [
    date(year + month // 12, month % 12 + 1, 1) - timedelta(1) for year in (2023, 2024, 2025) for month in range(1, 13)
]
NEW_COUNTER = ("T107", date(2024, 5, 31))
BAD_ACTOR, BAD_ACTOR_FACTOR = "410100", 3.5

Item = namedtuple("Item", "id name parent quantity price mtbf level hours swap material vendor days lead kg")
ITEMS = [
    Item("110100", "Traction inverter", SYSTEM, 2, 46000, 900_000, "depot", 14, 4, 350, None, 30, 240, 310),
    Item("110110", "IGBT power module", "110100", 3, 2900, 5_000_000, "discard", None, 1, None, None, None, 120, 6),
    Item("110120", "Gate driver board", "110100", 3, 780, 7_500_000, "discard", None, 0.5, None, None, None, 90, 0.4),
    Item("120100", "Traction motor", SYSTEM, 4, 21000, 1_800_000, "depot", None, 8, None, 6200, 60, 270, 380),
    Item("130100", "Pantograph", SYSTEM, 1, 14500, 260_000, "depot", 12, 3, 900, None, 21, 150, 140),
    Item("140100", "Auxiliary converter", SYSTEM, 1, 27000, 480_000, "depot", None, 4, None, 4800, 45, 210, 190),
    Item("150100", "Battery pack", SYSTEM, 1, 5200, 420_000, "discard", None, 2, None, None, None, 75, 120),
    Item("210100", "Gearbox", SYSTEM, 4, 16500, 2_600_000, "depot", 24, 10, 2100, None, 40, 270, 260),
    Item("310100", "Hydraulic brake unit", SYSTEM, 3, 9800, 520_000, "depot", 9, 3, 260, None, 21, 180, 42),
    Item("310110", "Brake valve block", "310100", 1, 1350, 1_100_000, "discard", None, 1, None, None, None, 90, 5),
    Item("320100", "Track brake", SYSTEM, 6, 3400, 2_400_000, "base", 4, 1.5, 280, None, 7, 120, 85),
    Item("330100", "Sander", SYSTEM, 4, 1150, 600_000, "base", 2, 1, 90, None, 5, 60, 14),
    Item("410100", "Door drive", SYSTEM, 6, 5600, 1_800_000, "depot", None, 2.5, None, 1450, 42, 150, 28),
    Item("410200", "Door control unit", SYSTEM, 6, 1900, 3_000_000, "depot", None, 0.75, None, 520, 35, 120, 2),
    Item("510100", "Saloon air conditioner", SYSTEM, 2, 23000, 380_000, "depot", 10, 3, 420, None, 21, 180, 420),
    Item("510110", "Compressor", "510100", 1, 3100, 950_000, "discard", None, 2, None, None, None, 90, 38),
    Item("610100", "Master controller", SYSTEM, 2, 4300, 1_000_000, "base", 3, 1, 210, None, 7, 120, 9),
    Item("620100", "Vehicle control unit", SYSTEM, 1, 12500, 850_000, "depot", None, 1.5, None, 2300, 45, 210, 7),
    Item("710100", "Passenger display", SYSTEM, 6, 1250, 1_300_000, "discard", None, 0.5, None, None, None, 60, 6),
    Item("720100", "Wiper motor", SYSTEM, 2, 480, 450_000, "discard", None, 1, None, None, None, 30, 3),
]
BY_ID = {item.id: item for item in ITEMS}
FITTED = [item for item in ITEMS if item.parent == SYSTEM]
CRITICAL = {"330100": 0.5}
NEEDED = {"320100": 5, "410100": 5, "510100": 1, "710100": 0}
"""A tram runs with one track brake cut out, one door locked, one air conditioner off, or no displays."""
WEARS, SHAPE, LIMIT_KM = "130100", 3, 240_000
"""The pantograph wears out, and is overhauled at a limit."""
BATCHES = {"710100": 6, "720100": 10}
DOWN_COST_PER_HOUR = 25
TASKS = [
    ("A", "Safety inspection", SYSTEM, None, 1, 10_000, 6, 40, 4, None),
    ("B", "Service and wheel turning", SYSTEM, None, 12, 60_000, 60, 1800, 48, None),
    ("OIL", "Gearbox oil change", None, "210100", 24, 120_000, 0.5, 60, None, None),
    ("PANTO", "Pantograph overhaul", None, WEARS, None, LIMIT_KM, 2, None, 0, "yes"),
]
NEW_SYSTEM, RETIRING = "TRAM2", "1100"
"""The new class replaces that depot's trams: twelve come as each ten go."""
DELIVERIES = (date(2032, 1, 1), date(2033, 1, 1))
NEW_INVERTER = Item(
    "110200", "Silicon carbide inverter", NEW_SYSTEM, 2, 52000, 1_600_000, "depot", None, 3, None, 5400, 40, 300, 180
)
NEW_CONTROL = Item(
    "620200", "Vehicle computer", NEW_SYSTEM, 1, 9800, 1_200_000, "depot", None, 1, None, 1700, 30, 150, 5
)
NEW_ITEMS = {"110100": NEW_INVERTER, "620100": NEW_CONTROL}
"""By the item that each takes the place of."""
LAST_ORDERS = {"620100": "2028-06-30"}
TASKS += [(f"{task}2", name, NEW_SYSTEM, *rest) for task, name, system, *rest in TASKS if system]
TASKS += [("C", "Body and bogie overhaul", SYSTEM, None, 144, None, 900, 95_000, 160, None)]
OTHER_COSTS = [
    ("Traction energy", 0.42, "km", None),
    ("Car body and bogies", 1_900_000, "system_bought", NEW_SYSTEM),
    ("Resale", -120_000, "system_retired", SYSTEM),
]
OTHER_STORES = {"900100": ("Brake fluid 5 l", 38), "900200": ("Sand 25 kg", 9), "900300": ("Lamp 24 V", 14)}
OTHER_FLEET = {"800100": ("Bus alternator", 690), "800200": ("Bus starter", 540), "800300": ("Points motor", 8900)}
Tram = namedtuple("Tram", "id depot since")


def use(item, site, km):
    """On the item's own meter."""
    return km * STOPS_PER_KM[site] if item.id in ON_CYCLES else km


def true_mtbf(item):
    return item.mtbf / (BAD_ACTOR_FACTOR if item.id == BAD_ACTOR else 1)


def _text(header, rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows([header.split("|"), *rows])
    return text.getvalue()


def _mtbfs(item):
    return (None, item.mtbf) if item.id in ON_CYCLES else (item.mtbf, None)


def _day(day):
    return f"{day:%d.%m.%Y}"


def _amount(value):
    """As a German SAP writes it: 1.234,50, with any minus at the end."""
    return f"{abs(value):,.2f}".translate(str.maketrans(",.", ".,")) + "-" * (value < 0)


class Fleet:
    """Only `random()` is drawn on, because Python keeps its sequence the same between versions."""

    def __init__(self, seed=SEED):
        self.chance = random.Random(seed).random
        self.trams = [
            Tram(f"T{site[1]}{at + 1:02}", site, self._entry(site, at))
            for site, (_, trams, _) in DEPOTS.items()
            for at in range(trams)
        ]
        self.months = [
            (tram, start, end, round(DEPOTS[tram.depot][2] * (0.85 + 0.3 * self.chance())))
            for start, end in pairwise(READING_DAYS)
            for tram in self.trams
            if tram.since <= start
        ]
        self.removals = sorted(self._removals())
        self.worn, self.ages = self._lives()

    @staticmethod
    def _entry(site, at):
        return READING_DAYS[15 + at // 2] if site == LATER_BATCH else date(2016 + int(site[1]), 1 + at // 2, 15)

    @staticmethod
    def _exit(tram):
        return _day(DELIVERIES[int(tram.id[2:]) > 10] - timedelta(1)) if tram.depot == RETIRING else None

    def pick(self, options):
        return options[int(self.chance() * len(options))]

    def _poisson(self, mean):
        events, clock = 0, -math.log(1 - self.chance())
        while clock < mean:
            events, clock = events + 1, clock - math.log(1 - self.chance())
        return events

    def _removals(self):
        """A sub-item is replaced in some of its parent's repairs, and booked to the same tram."""
        for tram, start, end, km in self.months:
            for item in (item for item in FITTED if item.id != WEARS):
                for _ in range(self._poisson(use(item, tram.depot, km) * item.quantity / true_mtbf(item))):
                    day = start + timedelta(1 + int(self.chance() * (end - start).days))
                    yield day, tram, item.id
                    for part in (part for part in ITEMS if part.parent == item.id):
                        if self.chance() < part.quantity * true_mtbf(item) / true_mtbf(part):
                            yield day, tram, part.id

    def _lives(self):
        """The day, tram, age and reason of each removal of the item that wears; and each tram's unit's age at the end."""
        scale, removals, ages = BY_ID[WEARS].mtbf / math.gamma(1 + 1 / SHAPE), [], {}

        def life():
            return min(scale * (-math.log(1 - self.chance())) ** (1 / SHAPE), LIMIT_KM)

        for tram in self.trams:
            age, due = max((READING_DAYS[0] - tram.since).days, 0) * 175, life()
            while age > due:
                age, due = age - due, life()
            for _, start, end, km in (month for month in self.months if month[0] == tram):
                age += km
                if age > due:
                    day = end - timedelta(int((age - due) / km * (end - start).days))
                    removals.append((day, tram.id, round(due), "Planned" if due == LIMIT_KM else "Failure"))
                    age, due = age - due, life()
            ages[tram] = round(age)
        return sorted(removals), ages

    def movements(self):
        orders, lines = count(40_000_001), []

        def post(day, material, plant, kind, quantity, order=""):
            name, price = OTHER_STORES.get(material) or (BY_ID[material].name, BY_ID[material].price)
            units = f"{abs(quantity)}{'-' * (quantity < 0)}"
            lines.append((day, material, name, plant, kind, units, "PC", order, _amount(quantity * price)))

        for day, tram, item in self.removals:
            is_inner = BY_ID[item].parent != SYSTEM
            post(day, item, WORKSHOP if is_inner else tram.depot, 261, -1, order := next(orders))
            if self.chance() < 0.04:  # The wrong part was drawn, and went back.
                wrong = self.pick(FITTED).id
                post(day, wrong, tram.depot, 261, -1, order)
                post(day, wrong, tram.depot, 262, 1, order)
            if self.chance() < 0.15:
                post(day, item, WORKSHOP, *self.pick([(101, 1), (301, -1)]))
            if self.chance() < 0.1:
                post(day, self.pick(list(OTHER_STORES)), tram.depot, 201, -self.pick([2, 4, 10]))
        header = (
            "Material Document|Posting Date|Material|Material Description|Plant|Movement Type|Qty in unit of entry"
            "|Unit of Entry|Order|Amt.in Loc.Cur."
        )
        rows = [(day.year, (4_900_000_001 + at, _day(day), *rest)) for at, (day, *rest) in enumerate(lines)]
        return {
            f"sap_mb51/MB51_{year}.csv": _text(header, [row for each, row in rows if each == year], ";")
            for year in (2023, 2024, 2025)
        }

    def readings(self):
        totals = {tram: max((READING_DAYS[0] - tram.since).days, 1) * 175 for tram in self.trams}
        rows, documents, replaced_at, opened = [], count(700_001), Counter(), {}

        def read(tram, day, km):
            totals[tram] += km
            counter = totals[tram] - replaced_at[tram]
            rows.append((next(documents), 5000 + int(tram.id[1:]), tram.id, _day(day), totals[tram], counter, km, "km"))
            if day.month % 3 == 0 or not km:
                stops = round(totals[tram] * STOPS_PER_KM[tram.depot])
                since, opened[tram] = stops - opened.get(tram, stops), stops
                rows.append(
                    (next(documents), 6000 + int(tram.id[1:]), tram.id, _day(day), stops, stops, since, "cycles")
                )
            if (tram.id, day) == NEW_COUNTER:
                replaced_at[tram] = totals[tram]

        for tram, start, end, km in self.months:
            if start == max(tram.since, READING_DAYS[0]):
                read(tram, start, 0)
            read(tram, end, km)
        header = (
            "MeasDocument|Measuring point|Equipment|Date|Meas/TotCountrRdg|Counter reading|Difference|CharactstcUnit"
        )
        return _text(header, rows, ";")

    def stock(self):
        """As if bought by rule of thumb on the maker's predictions: some months' demand at every site."""
        rows = []
        for item in ITEMS:
            top = BY_ID.get(item.parent)
            a_month = {
                site: trams * use(item, site, km) * item.quantity * (top.quantity if top else 1) / item.mtbf
                for site, (_, trams, km) in DEPOTS.items()
            }
            held = {} if top else {site: round(demand + 0.4) for site, demand in a_month.items()}
            held[WORKSHOP] = math.ceil(sum(a_month.values()) * (item.days or item.lead) / 30 * 1.5) + BATCHES.get(
                item.id, 0
            )
            for site, units in held.items():
                inspected = int(site == WORKSHOP and units > 2)
                blocked = int(site == WORKSHOP and self.chance() < 0.2)
                rows += [(item.id, item.name, site, "0001", "PC", units - inspected, 0, blocked)] * (units > 0)
                rows += [(item.id, item.name, site, "0002", "PC", 0, inspected, 0)] * inspected
        rows += [(each, name, "1100", "0001", "PC", 60, 0, 0) for each, (name, _) in OTHER_STORES.items()]
        header = "Material|Material Description|Plant|Storage Location|BUn|Unrestricted|Quality Inspection|Blocked"
        return _text(header, rows, ";")

    def files(self):
        """By path within the project."""
        bill = [
            (
                ".1" if item.parent == SYSTEM else "..2",
                f"{10 * at:04}",
                item.id,
                item.name,
                item.quantity,
                "PC",
                NEEDED.get(item.id),
            )
            for at, item in enumerate(ITEMS, 1)
        ]
        register = [
            (tram.id, "Low-floor tram", SYSTEM, tram.depot, _day(tram.since), self._exit(tram)) for tram in self.trams
        ]
        prices = (
            {item.id: (item.name, item.price) for item in (*ITEMS, *NEW_ITEMS.values())} | OTHER_FLEET | OTHER_STORES
        )
        exports = self.movements() | {
            "sap_ik17/IK17.csv": self.readings(),
            "sap_mb52/MB52.csv": self.stock(),
            "sap_cs12/CS12.csv": _text(
                "Explosion level|Item Number|Component number|Object description|Comp. Qty (CUn)|Component unit|Needed",
                bill,
                ";",
            ),
            "deployments/register.csv": _text(
                "Equipment|Description|Equipment type|Plant|Start-up date|Retirement date", register, ";"
            ),
            "failures/pantographs.csv": _text(
                "Removal date|Material|Vehicle|Age at removal|Removal type",
                [(day.isoformat(), WEARS, *rest) for day, *rest in self.worn],
            ),
            "prices/price_list.csv": _text(
                "Material|Material Description|Standard price|Currency",
                [(each, name, _amount(price), "EUR") for each, (name, price) in prices.items()],
                ";",
            ),
        }
        items = _text(
            "item_id|name|mtbf_km|mtbf_cycles|repair_level|repair_hours|remove_replace_hours|repair_material_cost"
            "|depot_repair_price|turnaround_days|lead_time_days|weight_kg|critical_fraction|weibull_shape|order_quantity|last_order_date",
            [
                (
                    item.id,
                    item.name,
                    *_mtbfs(item),
                    *item[6:],
                    CRITICAL.get(item.id),
                    {WEARS: SHAPE}.get(item.id),
                    BATCHES.get(item.id),
                    LAST_ORDERS.get(item.id),
                )
                for item in (*ITEMS, *NEW_ITEMS.values())
            ],
        )
        sites = [(site, name, "base", "CITY") for site, (name, *_) in DEPOTS.items()]
        tables = {
            "items.csv": items,
            "sites.csv": _text("site_id|name|kind|region", [*sites, (WORKSHOP, "Main workshop", "depot", "")]),
            "systems.csv": _text(
                "system_id|name|down_cost_per_hour",
                [(SYSTEM, "Low-floor tram", DOWN_COST_PER_HOUR), (NEW_SYSTEM, "New tram", DOWN_COST_PER_HOUR)],
            ),
            "deployments.csv": _text(
                "site_id|system_id|quantity|km_per_month|cycles_per_month|start_date",
                [(RETIRING, NEW_SYSTEM, 12, 5600, 13_400, day) for day in DELIVERIES],
            ),
            "structure.csv": _text(
                "parent_id|item_id|quantity|needed",
                [(NEW_SYSTEM, NEW_ITEMS.get(item.id, item).id, item.quantity, NEEDED.get(item.id)) for item in FITTED],
            ),
            "other_costs.csv": _text("name|amount|per|system_id", OTHER_COSTS),
            "scheduled_tasks.csv": _text(
                "task_id|name|system_id|item_id|every_months|every_km|labour_hours|material_cost|down_hours|replaces",
                TASKS,
            ),
            "unit_ages.csv": _text(
                "item_id|site_id|age", [(WEARS, tram.depot, age) for tram, age in self.ages.items()]
            ),
            "regions.csv": _text("region|order_ship_days|expedited_ship_hours", [("CITY", 2, 4)]),
            "labour_rates.csv": _text("level|hourly_rate", [("base", 68), ("depot", 82)]),
        }
        return {f"inputs/exports/{name}": text for name, text in exports.items()} | {
            f"inputs/{name}": text for name, text in tables.items()
        }


if __name__ == "__main__":
    for name, text in Fleet().files().items():
        (FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
        (FOLDER / name).write_text(text, encoding="utf-8", newline="\n")
