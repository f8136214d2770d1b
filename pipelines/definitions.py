"""A Dagster code location for the project that FLEETCOST_PROJECT names, or else the working directory."""

import os

from pipelines.automation import project_definitions

defs = project_definitions(os.environ.get("FLEETCOST_PROJECT", "."))
