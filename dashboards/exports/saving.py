"""Put an export in place whole, or not at all."""

import os
from collections.abc import Callable
from pathlib import Path

from dashboards.data.results import Results
from dashboards.data.warehouse import Warehouse
from data_contracts.issues import Issue, Refusal, did_you_mean


def save(folder: Path, file: Path, scenario: str, report: Callable[[str], None]) -> list[str]:
    """Returns a notice for each table that is left out."""
    if file.suffix.lower() not in (".xlsx", ".html"):
        raise Refusal(Issue("The name must end in .xlsx or .html.", str(file)))
    if file.resolve().is_relative_to((folder / "inputs").resolve()):
        raise Refusal(Issue("Nothing is written among your inputs. Choose another folder.", str(file)))
    with Warehouse(folder) as warehouse:
        results = Results(warehouse.run, warehouse.frame, scenario)
        if scenario not in results.scenarios:
            raise Refusal(
                Issue(f"The results have no scenario '{scenario}'.{did_you_mean(scenario, results.scenarios)}")
            )
        # An earlier export stays whole until this one is.
        draft, notices = file.with_name(f".{file.name}.{os.getpid()}.part"), []
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            if file.suffix.lower() == ".xlsx":
                from dashboards.exports.workbook import write_workbook

                notices = write_workbook(warehouse, results, draft, report)
            else:
                from dashboards.exports.brief import write_brief

                write_brief(results, draft)
            draft.replace(file)
        except OSError as error:
            raise Refusal(
                Issue(f"It cannot be written: {error.strerror}. If it is open, close it.", str(file))
            ) from None
        finally:
            if draft.exists():
                draft.unlink()
    return notices
