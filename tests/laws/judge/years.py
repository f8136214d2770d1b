"""The life, payment by payment (years.md). It is told the stock that each stretch holds and keeps up, and each last order."""

import calendar
import math
from collections import Counter, defaultdict
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from tests.laws.fleets.fleet import METERS, OUT_OF_FORCE
from tests.laws.judge import life_cycle, schedule, surplus
from tests.laws.judge.figures import HOURS_PER_MONTH, HOURS_PER_YEAR
from tests.laws.judge.walk import Walk

MOMENT = 1e-9
_BY_USE = dict(zip(("operating_hour", "km", "cycle"), METERS, strict=True))


class Payment(NamedTuple):
    element: str
    amount: float
    start: float
    end: float | None = None
    """None if it is paid once; otherwise the amount is a year's."""
    rise: str | None = None
    """The setting by which it outruns inflation."""


class Clock:
    def __init__(self, fleet):
        self.as_of, self.life = (
            date.fromisoformat(fleet.settings["study.as_of"]),
            fleet.settings.get("study.life_years", 10),
        )

    def time(self, day):
        def months(each):
            return each.year * 12 + each.month + (each.day - 1) / calendar.monthrange(2024, each.month)[1]

        return round(months(day) - months(self.as_of), 10) / 12

    def span(self, row):
        first, last = (date.fromisoformat(row[name]) if name in row else None for name in ("start_date", "end_date"))
        return self.time(first) if first else -math.inf, self.time(last + timedelta(1)) if last else math.inf

    def within_life(self, row):
        start, end = self.span(row)
        return max(start, 0), min(end, self.life)


def rows_of(fleet, table):
    return fleet.tables[table] + fleet.tables[table + OUT_OF_FORCE]


def is_owned(fleet, row):
    return (
        row["start_date"] < fleet.settings["study.as_of"]
        if "start_date" in row
        else fleet.settings.get("study.in_service")
    )


def has_known_age(fleet, row):
    """Not if any of its systems go on from a row that ends the day before. In the generator those have no start."""
    if "start_date" not in row:
        return False
    eve, leaving = (date.fromisoformat(row["start_date"]) - timedelta(1)).isoformat(), Counter()
    alike = [each for each in rows_of(fleet, "deployments") if each["system_id"] == row["system_id"]]
    for each in alike:
        leaving[each["site_id"]] += each["quantity"] * (
            (each.get("end_date") == eve) - (each.get("start_date") == row["start_date"])
        )
    return not any(each.get("end_date") == eve and each["site_id"] == row["site_id"] for each in alike) and not +leaving


def as_it_is(fleet, time, centralised, only_owned=False):
    """With one row for each deployment, and with the sites that have yet to open, or have closed, shut."""
    clock, then = Clock(fleet), fleet.copy()

    def holds(row):
        return clock.span(row)[0] <= time + MOMENT < clock.span(row)[1]

    groups = defaultdict(list)
    for row in filter(holds, rows_of(fleet, "deployments")):
        if is_owned(fleet, row) or not only_owned:
            groups[row["site_id"], row["system_id"]].append(row)
    then.tables["deployments"] = []
    for (site, system), rows in groups.items():
        count = sum(row["quantity"] for row in rows)
        use = {
            m.planned: sum(row["quantity"] * row[m.planned] for row in rows) / count
            for m in METERS
            if m.planned in rows[0]
        }
        then.add("deployments", site_id=site, system_id=system, quantity=count, **use)
    then.tables["structure"] = list(filter(holds, rows_of(fleet, "structure")))
    for row in then.tables["items"]:
        if 0 <= clock.time(date.fromisoformat(row.get("last_order_date", "2000-01-01"))) < time:
            row["lead_time_days"] = 0
    sites = then.by("sites", "site_id")

    def working(rows):
        found = set()
        for site in (row["site_id"] for row in rows):
            found.add(site)
            while centralised and "repaired_at" in sites[site]:
                site = sites[site]["repaired_at"]
            found.add(site)
        return found

    ever = [row for row in rows_of(fleet, "deployments") if clock.within_life(row)[0] < clock.within_life(row)[1]]
    for site in working(ever) - working(then.tables["deployments"]):
        sites[site]["min_technicians"] = 0
        sites[site].pop("bench_set_id", None)
    return then


def cuts(fleet, every_year):
    clock = Clock(fleet)
    times = {time for name in ("deployments", "structure") for row in rows_of(fleet, name) for time in clock.span(row)}
    times |= set(range(math.ceil(clock.life))) if every_year else set()
    return list(pairwise(sorted({0, clock.life} | {time for time in times if 0 < time < clock.life})))


class Stretch(NamedTuple):
    start: float
    end: float
    figures: list
    """As they are; with free labour; and with free parts too."""
    stock: dict
    kept: dict


class Account:
    """Of the life-cycle cost, or with `owned` figures of what is still to pay."""

    def __init__(self, fleet, stretches, to_last, owned=None):
        """`to_last` is by item: what is owned once its last order is in."""
        self.fleet, self.clock, self.stretches, self._to_last, self._to_go = (
            fleet,
            Clock(fleet),
            stretches,
            to_last,
            bool(owned),
        )
        self.figures = stretches[0].figures[0]
        in_service = owned and owned.fleet.tables["deployments"]
        had = life_cycle.charges(owned, {}, Walk(owned).totals) if in_service else ()
        self._had = Counter({each.asset: each.units for each in had})
        self._replacements = []
        self.payments = [
            *self._deliveries(),
            *self._refits(),
            *(payment for each in stretches for payment in (*self._running(each), *self._fixed(each))),
            *self._stores(),
            *self._own_lines(),
        ]

    def flows(self, discount_rate=0.0):
        """By element and year. Nominal money is discounted at minus the inflation."""
        found = Counter()
        for element, amount, start, end, rise in self.payments:
            rate = math.log(
                (1 + discount_rate) / (1 + (self.figures.setting(f"study.{rise}_escalation") if rise else 0))
            )
            if end is None:
                found[element, min(math.floor(start) + (start > 0), math.ceil(self.clock.life))] += amount * math.exp(
                    -rate * start
                )
                continue
            for year in range(math.ceil(self.clock.life)):
                if (first := max(start, year)) < (last := min(end, year + 1)):
                    years = (math.exp(-rate * first) - math.exp(-rate * last)) / rate if rate else last - first
                    found[element, year + 1] += amount * years
        return found

    def _batches(self):
        for row in rows_of(self.fleet, "deployments"):
            start, end = self.clock.within_life(row)
            if start < end:
                yield row, start, end

    def _structure_at(self, time):
        return next(each for each in reversed(self.stretches) if each.start <= time).figures[0].fleet

    def _deliveries(self):
        for row, start, _ in self._batches():
            if not (self._to_go and is_owned(self.fleet, row)):
                for item, quantity in self._structure_at(start).contents(row["system_id"]).items():
                    yield Payment(
                        "hardware", row["quantity"] * quantity * self.figures.price(item), start, None, "parts"
                    )

    def _refits(self):
        def new_parts(old, new, parent):
            for item, quantity in new.contents(parent).items():
                staying = min(quantity, old.contents(parent).get(item, 0))
                yield (quantity - staying) * self.figures.price(item) + staying * sum(new_parts(old, new, item))

        for before, now in pairwise(self.stretches):
            for row, start, end in self._batches():
                if start < now.start < end:
                    each = sum(new_parts(before.figures[0].fleet, now.figures[0].fleet, row["system_id"]))
                    yield Payment("hardware", row["quantity"] * each, now.start, None, "parts")

    def _split(self, stretch, money_of):
        """Each key, with its labour, its parts and the rest."""
        whole, no_labour, rest = (Counter(money_of(each)) for each in stretch.figures)
        for key in whole:
            yield from (
                (key, whole[key] - no_labour[key], "labour"),
                (key, no_labour[key] - rest[key], "parts"),
                (key, rest[key], None),
            )

    def _running(self, stretch):
        def a_year(figures):
            return {key[1:]: money * HOURS_PER_YEAR for key, money in Walk(figures).totals.items() if key[0] == "money"}

        self._replacements.append(by_item := Counter())
        for (element, item, *_), money, rise in self._split(stretch, a_year):
            by_item[item] += money * (element != "on_equipment_repair")
            yield Payment(element, money, stretch.start, stretch.end, rise)
        for payment, item in self._heavy_work(stretch):
            by_item[item] += payment.amount * (payment.element == "replacements" and payment.end is not None)
            yield payment

    def _heavy_work(self, stretch):
        """For systems of known age, the steady payments are taken back, and each is made when it is due."""
        figures = stretch.figures[0]
        for place, task, units, rate in figures.task_streams():
            for row, start, end in self._batches() if rate * HOURS_PER_MONTH * 12 < 1 - MOMENT else ():
                is_here = (row["site_id"], row["system_id"]) == (place["site_id"], place["system_id"])
                if not (is_here and has_known_age(self.fleet, row) and start <= stretch.start < end):
                    continue
                before, since = (
                    12 * schedule.times_due(task, row, pace)
                    for pace in (1, figures.setting("multipliers.operating_hours"))
                )
                born = self.clock.span(row)[0]
                run = -born * (before if born < 0 else since)
                due = [
                    round((count - run) / since, 11) for count in range(1, math.ceil(run + since * self.clock.life) + 1)
                ]
                for (element, money), rise in zip(
                    figures.task_payments(task, row["site_id"]), ("labour", "parts"), strict=True
                ):
                    each, item = money * units * row["quantity"], task.get("item_id")
                    yield Payment(element, -each * rate * HOURS_PER_YEAR, stretch.start, stretch.end, rise), item
                    yield from (
                        (Payment(element, each, time, None, rise), item)
                        for time in due
                        if stretch.start <= time < stretch.end
                    )

    def _fixed(self, stretch):
        totals = Walk(stretch.figures[0]).totals
        listed = [list(life_cycle.charges(each, stretch.stock, totals, stretch.figures[0])) for each in stretch.figures]
        for whole, no_labour, rest in zip(*listed, strict=True):
            share = 1
            if whole.asset:
                share = max(whole.units - self._had[whole.asset], 0) / (whole.units or 1)
                self._had[whole.asset] = max(self._had[whole.asset], whole.units)
            span = {
                "once": (stretch.start, None),
                "yearly": stretch[:2],
                "later": (max(stretch.start, 1), stretch.end),
            }[whole.when]
            yield Payment(whole.element, share * (no_labour.money - rest.money), *span, "parts")
            yield Payment(whole.element, share * rest.money, *span)

    def _stores(self):
        figures = self.figures
        policy, in_stock = figures.setting("spares.policy"), Counter()
        for row in self.fleet.tables["stock"]:
            in_stock[row["item_id"]] += row["quantity"]
        from_stock = policy == "current" or (policy != "backorder_limit" and figures.setting("spares.start_from_stock"))
        scrap, savings = [Walk(each.figures[0]).totals for each in self.stretches], [[] for _ in self.stretches]
        for item in set().union(*(life_cycle.items_in_use(each.figures[0].fleet) for each in self.stretches)):
            last = self.clock.span({"start_date": figures.cell(item, "last_order_date", "2200-01-01")})[0]
            planned = in_stock[item] * bool(from_stock or last < self.clock.life)
            rates = [totals["bought", item] * HOURS_PER_YEAR for totals in scrap]
            if not self._to_go:
                yield Payment("initial_spares", planned * figures.price(item), 0, None, "parts")
            yield from self._one_item(item, in_stock[item] if self._to_go else planned, last, rates, savings)
        for its, charged, totals in zip(savings, self._replacements, scrap, strict=True):
            credit = surplus.credits({item: money for item, money, *_ in its}, charged, totals)
            yield from (Payment("replacements", -credit[item], start, end, "parts") for item, _, start, end in its)

    def _one_item(self, item, owned, last, rates, savings):
        """It adds to each stretch's `savings` what its surplus saves in a year, and when."""
        price, holding = self.figures.price(item), self.figures.setting("spares.holding_rate")
        for stretch, scrap, saved in zip(self.stretches, rates, savings, strict=True):
            held = sum(units for (each, _), units in stretch.stock.items() if each == item)
            if last >= stretch.start:
                owned += (bought := max(stretch.kept[item] - math.floor(owned + MOMENT), 0))
                yield Payment("initial_spares", bought * price, stretch.start, None, "parts")
            times = {stretch.start, stretch.end} | {
                time for time in (last, *range(200)) if stretch.start < time < stretch.end
            }
            for start, end in pairwise(sorted(times)):
                if start == last:
                    owned += (bought := max(self._to_last[item] - math.floor(owned + MOMENT), 0))
                    yield Payment("replacements", bought * price, max(start, MOMENT), None, "parts")
                used = min(max(owned - stretch.kept[item] * (start < last), 0), scrap * (end - start))
                years = used / scrap if used else 0
                saved += [(item, scrap * price, start, start + years)] * bool(used)
                if item in life_cycle.items_in_use(stretch.figures[0].fleet):
                    mean = owned - used + used / 2 * years / (end - start)
                    yield Payment("inventory_management", (mean - held) * price * holding, start, end, "parts")
                owned -= used

    def _own_lines(self):
        for line in self.fleet.tables["other_costs"]:
            (first, last), amount, per = self.clock.span(line), line["amount"], line["per"]
            if per == "once" and not (self._to_go and -math.inf < first < 0):
                yield Payment("other_costs", amount, max(first, 0))
            if per == "year":
                yield Payment("other_costs", amount, *self.clock.within_life(line))
            for row, start, end in self._batches():
                if any(line.get(name, row[name]) != row[name] for name in ("site_id", "system_id")):
                    continue
                each, is_sunk = amount * row["quantity"], is_owned(self.fleet, row)
                if per == "system_year" or per in _BY_USE:
                    use = (
                        12 * row[_BY_USE[per].planned] * self.figures.setting("multipliers.operating_hours")
                        if per in _BY_USE
                        else 1
                    )
                    yield Payment("other_costs", each * use, max(start, first), min(end, last))
                when = (
                    start if not is_sunk else self.clock.span(row)[0] if has_known_age(self.fleet, row) else -math.inf
                )
                if per == "system_bought" and first <= when < last and not (is_sunk and self._to_go):
                    yield Payment("other_costs", each, start)
                if per == "system_retired" and first <= end - MOMENT < last:
                    yield Payment("other_costs", each, end - MOMENT)


def systems_in(fleet, year):
    clock = Clock(fleet)
    spans = [(row["quantity"], *clock.within_life(row)) for row in rows_of(fleet, "deployments")]
    served = sum(count * max(min(end, year) - max(start, year - 1), 0) for count, start, end in spans)
    return served / (min(year, clock.life) - year + 1)
