"""Write several files of a project, all or none."""

import shutil
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path

Changes = Mapping[str, bytes | Path | None]
"""By path within the project: the new content, a file to copy there, or None to remove it."""


def _make_folders(folder: Path, undo: ExitStack) -> None:
    for each in reversed([each for each in (folder, *folder.parents) if not each.exists()]):
        each.mkdir()
        undo.callback(each.rmdir)


def apply(folder: Path, changes: Changes) -> None:
    """Everything is first written under a name that the reader ignores, so a full disk stops it before any change."""
    with ExitStack() as undo:
        staged: dict[Path, Path | None] = {}
        for name, content in changes.items():
            path = (folder / name).resolve() if content is not None else folder / name
            staged[path] = None if content is None else _staged(path, content, undo)
        tidy: list[Callable[[], None]] = []
        for path, new in staged.items():
            if path.exists():
                old = path.with_name(f".{path.name}.old.tmp")
                shutil.copy2(path, old) if new else path.replace(old)
                undo.callback(old.replace, path)
                tidy.append(old.unlink)
            else:
                undo.callback(path.unlink, missing_ok=True)
            if new:
                new.replace(path)
        undo.pop_all()
    for step in tidy:
        step()


def _staged(path: Path, content: bytes | Path, undo: ExitStack) -> Path:
    _make_folders(path.parent, undo)
    new = path.with_name(f".{path.name}.new.tmp")
    undo.callback(new.unlink, missing_ok=True)
    if isinstance(content, Path):
        shutil.copyfile(content, new)
    else:
        new.write_bytes(content)
    if path.exists():
        shutil.copymode(path, new)
    return new
