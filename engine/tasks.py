"""What a cluster's worker runs. It is here so that a worker need import nothing but the engine."""

import pickle
from typing import Any


def run_pickled(task: bytes) -> Any:
    """Sent as bytes because Dask would otherwise take a task's dataclasses apart to look for its own futures."""
    return pickle.loads(task)()
