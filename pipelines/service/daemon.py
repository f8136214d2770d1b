"""`python -m pipelines.service.daemon ...` is Dagster's daemon, without its busiest poll."""

_POLL_SECONDS = 30


def poll_seldom() -> None:
    """Dagster asks each second whether its code server has been replaced. The service's never is: they stop together."""
    from dagster._grpc import server_watcher

    server_watcher.WATCH_INTERVAL = _POLL_SECONDS


if __name__ == "__main__":
    from dagster._daemon.cli import main

    poll_seldom()
    main()
