"""What the laws read by the quick route is what a user gets."""

import pytest

from dashboards.advice.actions import actions
from dashboards.data.results import Results
from dashboards.data.warehouse import Warehouse
from tests.laws.trials import as_generated
from tests.projects import run

SEED = 3


def test_a_whole_run_publishes_the_tables_and_actions_of_the_quick_route(tmp_path):
    fleet, quick = as_generated(SEED)
    with Warehouse(run(fleet.write(tmp_path))) as warehouse:
        for name in ("summary", "costs", "spares", "availability", "repair_levels", "failure_rates"):
            rows = warehouse.frame(f"FROM {name} ORDER BY rowid")
            route = "every_level" if name == "repair_levels" else name
            for published, made in zip(rows.to_dicts(), quick.table(route).to_dicts(), strict=True):
                assert published == pytest.approx({column: made.get(column) for column in published})
        assert actions(Results(warehouse.run, warehouse.frame)) == quick.actions()
