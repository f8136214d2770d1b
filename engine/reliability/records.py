"""All that is known of failures at one time."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from engine.arrays import Floats
from engine.reliability.coverage import LogReading, read_log
from engine.reliability.design import Design
from engine.reliability.forecast import Method, forecast
from engine.reliability.history import History
from engine.reliability.rates import Rates
from engine.reliability.series import Series, series


@dataclass(frozen=True)
class Records:
    design: Design
    log: History
    """Taken as listing what comes off systems."""
    listed: Floats
    """This and the next two are what the user says of the log, as `read_log` takes them."""
    shops_listed: bool | None
    depot_listed: bool | None
    variance_to_mean: Floats
    """By item: NaN unless it is stated."""
    known_steps: Series | None = field(default=None, repr=False)

    @cached_property
    def reading(self) -> LogReading:
        return read_log(self.design, self.log, self.listed, self.shops_listed, self.depot_listed)

    @cached_property
    def history(self) -> History:
        return replace(self.log, coverage=self.reading.coverage)

    @cached_property
    def steps(self) -> Series:
        return self.known_steps or series(self.design, self.history)

    def before(self, month: int) -> "Records":
        """As they stood when that month began. What the log covers is judged again."""
        return replace(self, log=self.log.before(month), known_steps=self.steps.before(month))

    def rates(self, method: Method) -> Rates:
        return forecast(self.design, self.history, self.steps, self.variance_to_mean, method)
