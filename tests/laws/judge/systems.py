"""One system in the simulation, and when it is down."""

from collections import Counter


class System:
    """Down while any failure that stops it is open, too many redundant units are out, or it is in for a task."""

    def __init__(self, history, deployment):
        self._history, self._open, self._since, self._booked_until = history, 0, 0, 0
        self._key = ("down", deployment["site_id"], deployment["system_id"])
        self._share = 1 / deployment["quantity"]
        self.empty, self._out = set(), Counter()

    def count(self, change):
        now = self._history.clock.now
        if self._open:
            self._history.totals[self._key] += (now - self._since) * self._share
        self._open, self._since = self._open + change, now

    def lose(self, item, position, spare):
        self.empty.add((item, position))
        self._out[item] += 1
        self.count(self._out[item] == spare + 1)

    def regain(self, item, position, spare):
        self.count(-(self._out[item] == spare + 1))
        self.empty.remove((item, position))
        self._out[item] -= 1

    def in_for(self, hours):
        """Tasks are done one after another."""
        clock = self._history.clock
        start = max(clock.now, self._booked_until)
        self._booked_until = start + hours
        yield clock.timeout(start - clock.now)
        self.count(+1)
        yield clock.timeout(hours)
        self.count(-1)
