"""Work round what libraries and systems make of a path."""

import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_MISREAD = re.compile(r"[\[\]*?#%]")
"""Dagster reads its settings through a glob and its databases through a URL."""
_RENAME_ATTEMPTS, _RENAME_PAUSE_SECONDS = 20, 0.5


@contextmanager
def plainly_named(folder: Path) -> Iterator[Path]:
    """The folder, by a path that Dagster does not misread. Where links cannot be made, as on Windows, it is left as it is."""
    if not _MISREAD.search(str(folder)):
        yield folder
        return
    with tempfile.TemporaryDirectory(prefix="fleetcost-") as scratch:
        link = Path(scratch, "folder")
        try:
            link.symlink_to(folder, target_is_directory=True)
        except OSError:
            link = folder
        yield link


def replace_patiently(draft: Path, target: Path) -> None:
    """Windows refuses while any program has the target open."""
    for attempt in range(1, _RENAME_ATTEMPTS + 1):
        try:
            draft.replace(target)
            return
        except PermissionError as error:
            if attempt == _RENAME_ATTEMPTS:
                raise PermissionError(error.errno, f"Another program has {target.name} open. Close it") from None
            time.sleep(_RENAME_PAUSE_SECONDS)
