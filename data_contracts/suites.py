"""Run a table's rules as a Great Expectations suite. Importing this takes seconds, so do it only to validate."""

from collections.abc import Sequence
from typing import Any

import great_expectations as gx
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

from data_contracts.rules import UNIQUE_TOGETHER, Rule


def build_suite(name: str, rules: Sequence[Rule]) -> gx.ExpectationSuite:
    expectations = []
    for number, rule in enumerate(rules):
        together = rule.expectation == UNIQUE_TOGETHER
        subject = {"column_list": list(rule.columns)} if together else {"column": rule.columns[0]}
        kind = getattr(gx.expectations, rule.expectation)
        expectations.append(kind(**subject, **rule.options, meta={"rule": number}))
    return gx.ExpectationSuite(name=name, expectations=expectations)


class Validator:
    """A context that keeps nothing, sends nothing and prints nothing."""

    def __init__(self) -> None:
        config = DataContextConfig(
            store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
            analytics_enabled=False,
            progress_bars=ProgressBarsConfig(globally=False),
        )
        self._context = gx.get_context(mode="ephemeral", project_config=config)
        asset = self._context.data_sources.add_pandas("inputs").add_dataframe_asset("table")
        self._batches = asset.add_batch_definition_whole_dataframe("whole")

    def failing_rows(self, name: str, rules: Sequence[Rule], frame: Any) -> list[list[int]]:
        """For each rule, the positions of the pandas frame's rows that break it."""
        batch = self._batches.get_batch({"dataframe": frame})
        outcome = batch.validate(build_suite(name, rules), result_format="COMPLETE")
        failing: dict[int, list[int]] = {}
        for result in outcome.results:
            assert result.expectation_config is not None
            rows = result.result.get("unexpected_index_list") or []
            # An internal error comes back as a failure with no rows, and must not pass for a clean table.
            if not result.success and not rows:
                raise RuntimeError(f"{name}: {result.expectation_config.type} could not run: {result.exception_info}")
            failing[result.expectation_config.meta["rule"]] = rows
        return [failing[number] for number in range(len(rules))]
