"""How much of what a surplus saves was ever charged (years.md, "Surplus")."""

from collections import defaultdict
from functools import cache


def credits(saved, charged, totals):
    """By item, for a year, like the first two. `totals` are the walk's."""
    parents, children = defaultdict(dict), defaultdict(list)
    for key, found in totals.items():
        if key[0] == "found in" and found:
            parents[key[2]][key[1]] = found
            children[key[1]].append(key[2])

    def part(child, parent):
        return parents[child][parent] / sum(parents[child].values())

    @cache
    def claimed(item):
        return saved.get(item, 0) + sum(part(child, item) * lacking(child) for child in children[item])

    def lacking(item):
        return max(claimed(item) - max(charged[item], 0), 0)

    def share(item):
        if not lacking(item):
            return 1
        return 1 - lacking(item) * (1 - sum(part(item, each) * share(each) for each in parents[item])) / claimed(item)

    return {item: money * share(item) for item, money in saved.items()}
