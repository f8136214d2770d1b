"""Random draws, rounded as a person would write them."""

import math
import random


class Dice(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def between(self, low, high):
        return float(f"{self.uniform(low, high):.3g}")

    def spread(self, low, high):
        """Even on a logarithmic scale."""
        return float(f"{math.exp(self.uniform(math.log(low), math.log(high))):.3g}")

    def maybe(self, probability, value):
        return value if self.chance(probability) else None

    def some(self, things, least=0):
        things = list(things)
        return self.sample(things, self.randint(min(least, len(things)), len(things)))
