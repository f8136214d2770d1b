"""Work that need not be done again while all that it depends on is the same."""

from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


class Reuse:
    """This one does the work every time. The pipeline's keeps the results from one run to the next."""

    def result(self, work: Callable[[], Result], *depends_on: object) -> Result:
        """Those must settle the result. With none, `work` is a `functools.partial`, and its arguments do."""
        return work()


AFRESH = Reuse()
