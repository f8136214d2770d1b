"""`python -m pipelines.service.instance HOME` readies the service's Dagster instance, before its servers could race to."""

import sys

import dagster as dg


def prepare(home: str) -> None:
    unfinished = [dg.DagsterRunStatus[name] for name in ("NOT_STARTED", "STARTING", "STARTED", "CANCELING")]
    with dg.DagsterInstance.from_config(home) as instance:
        if instance.telemetry_enabled:
            sys.exit("It does not find its settings there, and would send telemetry. Take any [ or ] out of the path.")
        for run in instance.get_runs(dg.RunsFilter(statuses=unfinished)):
            instance.report_run_failed(run, "The service stopped during this run.")
        instance.all_instigator_state()


if __name__ == "__main__":
    prepare(sys.argv[1])
