"""Small fleets with three levels and a shared part, and every stock that they could hold within a budget."""

from dataclasses import dataclass, replace

import numpy as np

from engine.fleet import Spread, Stock
from engine.spares.policy import optimiser_for
from engine.support_plan import plan_support
from tests.fleets import fleet, parameters

QUESTIONS = ("budget", "target", "minimum", "fill_rate", "down_time", "budget_and_minimum")


def every_stock(price, budget, most=400_000):
    """Points by every stock within the budget; None if there are too many."""
    stocks, spent = np.zeros((0, 1), dtype=np.int64), np.zeros(1)
    for each in price:
        counts = ((budget - spent) // each).astype(int) + 1
        if counts.sum() > most:
            return None
        parent = np.repeat(np.arange(len(spent)), counts)
        units = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        stocks, spent = np.vstack([stocks[:, parent], units]), spent[parent] + units * each
    return stocks


def deep_fleet(seed):
    """Unit 0 holds the card 2, which holds the part 3. Unit 1 holds the part too, or the card, or nothing."""
    rng = np.random.default_rng(seed)
    bases = int(rng.integers(1, 4))
    links = [(0, 2, rng.uniform(0.5, 1)), (2, 3, rng.uniform(0.4, 1))]
    links += [[(1, 3, 0.6)], [(1, 2, 0.7)], []][rng.integers(3)]
    level = np.sort(rng.choice(2, 4, p=[0.6, 0.4] if bases < 3 else [0.2, 0.8]))
    built = fleet(
        np.append(rng.uniform(4e-5, 4e-4, 2), [0, 0]),
        bases=bases,
        systems=rng.integers(1, 9, bases),
        hours=rng.uniform(100, 730, bases),
        items={
            "repair_level": np.append(level[:3], rng.choice([level[3], 2])),
            "unit_price": np.round(rng.uniform(400, 1000, 4) * [1, 1, 0.6, 0.4]),
            "lead_time_days": 30.0,
            "remove_replace_hours": 0.5,
        },
        sites={"hub": np.where(np.arange(bases + 1) == bases - 1, 0, np.arange(bases + 1)), "order_ship_days": 8.0},
        sub_items=links,
    )
    if seed % 4 == 1:
        built = replace(built, spread=replace(Spread.none(4), variance_to_mean=rng.choice([1.0, 2.5], 4)))
    if seed % 4 == 2:
        built = replace(built, stock=Stock(np.arange(4), np.full(4, bases), rng.integers(0, 3, 4)))
    return built, {"maintenance.posture": rng.choice(["local", "centralised"]), "spares.start_from_stock": True}


@dataclass
class Case:
    """Every stock whose whole price is within some sum, so every one whose purchases are within `budget`."""

    fleet: object
    settings: dict
    budget: float
    cost: np.ndarray
    backorders: np.ndarray
    availability: np.ndarray
    fill_rate: np.ndarray

    @classmethod
    def of(cls, seed, most=60_000):
        built, settings = deep_fleet(seed)
        optimiser = cls._optimiser(built, settings)
        problem = optimiser.problem
        whole = 30 * problem.price.mean()
        while (stocks := every_stock(problem.price, whole, most)) is None:
            whole = np.round(whole * 0.92)
        budget = max(whole - problem.owned @ problem.price, 0)
        stocks = stocks[:, problem.cost(stocks) <= budget]
        return cls(built, settings, budget, problem.cost(stocks), problem.value(stocks), *optimiser.service(stocks))

    @staticmethod
    def _optimiser(built, settings, **spares):
        given = parameters(settings, {f"spares.{name}": value for name, value in spares.items()})
        return optimiser_for(plan_support(built, built.items.repair_level, given))

    def optimiser(self, **spares):
        return self._optimiser(self.fleet, self.settings, **spares)

    def ask(self, question, share):
        """The optimiser, its stock, and that stock's and the best one's objective. `share` of the budget is about what it takes."""
        systems, budget = self.fleet.deployments.quantity, self.budget * share
        within, mean, worst = (
            self.cost <= budget,
            systems @ self.availability / systems.sum(),
            self.availability.min(axis=0),
        )
        if question in ("budget", "budget_and_minimum"):
            least = (worst[within].max() - 1e-3) * (question != "budget")
            optimiser = self.optimiser(min_availability=least)
            stock = optimiser.choose(budget)
            assert optimiser.problem.cost(stock) <= budget
            assert optimiser.service(stock).availability.min() >= least
            return optimiser, stock, optimiser.problem.value(stock), self.backorders[within & (worst >= least)].min()
        if question == "down_time":
            optimiser, price = self.optimiser(), systems / systems.sum() * budget / (1 - mean[within].max()) / 3
            stock = optimiser.choose(self.budget, price)
            total = optimiser.problem.cost(stock) + price @ (1 - optimiser.service(stock).availability)
            return optimiser, stock, total, (self.cost + price @ (1 - self.availability)).min()
        setting, reached = {
            "target": ("target_availability", mean),
            "minimum": ("min_availability", worst),
            "fill_rate": ("target_fill_rate", self.fill_rate),
        }[question]
        wanted = max(reached[within].max() - 1e-4, 1e-3)
        optimiser = self.optimiser(**{setting: wanted})
        stock = optimiser.choose(None)
        assert optimiser.meets(stock)
        return optimiser, stock, optimiser.problem.cost(stock), self.cost[reached >= wanted].min(initial=np.inf)
