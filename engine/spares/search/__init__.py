"""The optimiser's method, a step to a module. `docs/models/optimiser.md` states it on a page.

Here it is for two items on one shelf, with 1 and 4 units in their pipelines and prices of 5,000 and 1,000, in ten systems:

>>> import numpy as np
>>> from scipy.sparse import csr_array
>>> from engine.availability.network import Exposure
>>> from engine.spares.network import Network
>>> from engine.spares.problem import Problem
>>> from engine.spares.search import bound, exchange, margins, multipliers, pricing, question
>>> from engine.spares.targets import Targets
>>> each, none, ones = np.arange(2), np.zeros(2, dtype=int), np.ones(2)
>>> network = Network(each, np.array([1.0, 4.0]), each, ones * 0, csr_array((2, 2)), ones, none)
>>> problem = Problem(network, weight=ones, price=np.array([5000.0, 1000.0]), owned=none, floor=none)
>>> exposure = Exposure(none, each, ones / 10, ones * 0, np.array([10.0]), np.zeros(1), np.array([0.2, 0.8]))

1. Price. If a backorder is worth 50,000, the items buy while P(pipeline > stock) is above 0.1 and 0.02.

>>> search, rate = pricing.Pricing(problem), np.array([1 / 50_000])
>>> search.sweep(problem, rate, search.first_guess(problem, rate)).state.stock.ravel().tolist()
[2, 9]

2. Balance. For a budget of 15,000, that worth is moved to where the first item's second spare just pays: 5,000 / 0.264.

>>> no_targets = Targets([], csr_array((0, 1)), np.zeros(0))
>>> asked = question.Question(problem, exposure, no_targets, question.Aim.BACKORDERS, budget=15_000)
>>> found = multipliers.balance(asked, search, rounds=30)
>>> round(found.multipliers.service, -3)
19000.0

3. Land. Prices give 1 and 6 or 2 and 6 there. Single spares take the first of those up to the budget.

>>> here = margins.improve(margins.Margins.at(asked, np.array([1, 6])), found.multipliers, rounds=10)
>>> here.stock.tolist(), round(float(here.found.backorders), 3)
([1, 10], 0.372)

4. Exchange. A stock with 2 and 5 leaves 0.104 + 0.410 backorders, so none is better. For 17,000 there is one.

>>> exchange.exchange(here, found.multipliers, found.seen) is None
True
>>> more = question.Question(problem, exposure, no_targets, question.Aim.BACKORDERS, budget=17_000)
>>> exchange.exchange(margins.Margins.at(more, np.array([1, 12])), found.multipliers, found.seen).stock.tolist()
[2, 7]

5. Bound. At 19,000 a backorder, 2 and 7 have the least Lagrangian, so no cheaper stock has as few backorders.

>>> round(bound.most_saving(problem.scaled(19_000), margins.Margins.at(more, np.array([2, 7])).state))
0
"""
