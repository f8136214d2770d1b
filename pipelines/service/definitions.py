"""The code location of `fleetcost serve`. The Dagster instance is its own, so it may choose the executor and tidy the history."""

import dagster as dg

from pipelines.definitions import defs as for_any_deployment
from pipelines.service.history import forget_old_runs

_TIDY_EVERY_SECONDS = 60


@dg.sensor(minimum_interval_seconds=_TIDY_EVERY_SECONDS, default_status=dg.DefaultSensorStatus.RUNNING)
def tidy_history(context: dg.SensorEvaluationContext) -> dg.SkipReason:
    """Removes all but the latest runs from this page. The warehouse keeps a history of its own."""
    return dg.SkipReason(f"Removed {forget_old_runs(context.instance)} old runs.")


defs = dg.Definitions.merge(for_any_deployment, dg.Definitions(sensors=[tidy_history], executor=dg.in_process_executor))
del for_any_deployment
