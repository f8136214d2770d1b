"""All money must be in one currency: nothing here converts it."""

from dataclasses import replace

from data_contracts.currencies import possible_codes
from data_contracts.issues import Issue
from transforms.reading.reader import ReadInputs


def settle_currency(inputs: ReadInputs, stated: str | None) -> tuple[str | None, list[Issue]]:
    """The project's currency, if anything says it, and an issue for each mark that contradicts it."""
    mark, origin, faults = stated, "study.currency", []
    for seen in (seen for read in inputs.tables.values() for seen in read.currencies):
        codes = possible_codes(seen.value or "")
        if mark is None or codes < possible_codes(mark):
            mark, origin = seen.value, seen.place()
        elif not codes & possible_codes(mark):
            message = f"Mixed currencies: this is in {seen.value}, but {origin} is in {mark}. Convert to one currency."
            faults.append(replace(seen, message=message))
    return stated or mark, faults
