"""Dagster assets, the warehouse's publication, the command line and the bundled examples."""

import os

# Users are often on closed networks. These must be set before the libraries that read them are imported.
os.environ.setdefault("DAGSTER_DISABLE_TELEMETRY", "1")
os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
