"""What use is counted in, and the column that holds each in every table."""

from typing import NamedTuple


class Meter(NamedTuple):
    name: str
    used: str
    """In `usage` and `meter_readings`."""
    planned: str
    """In `deployments`."""
    mtbf: str
    """In `items`."""
    exposure: str
    """In `failures`."""


METERS = (
    Meter("hours", "operating_hours", "operating_hours_per_month", "mtbf_hours", "unit_hours"),
    Meter("km", "km", "km_per_month", "mtbf_km", "unit_km"),
    Meter("cycles", "cycles", "cycles_per_month", "mtbf_cycles", "unit_cycles"),
)
NAMES, USED, PLANNED, MTBFS, EXPOSURES = (tuple(column) for column in zip(*METERS, strict=True))
