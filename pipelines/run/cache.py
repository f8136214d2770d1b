"""Results kept from the last run, under a digest of all that they depend on. Whatever is wrong with one, it is worked out again.

They are pickles, which can run code, and a project's folder may come from anyone. So each is signed with a key that is
kept in the user's own cache folder, and one that does not bear that signature is never opened.
"""

import hashlib
import hmac
import io
import os
import pickle
import secrets
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO, cast

import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.schema import Table
from pipelines.run.content import Digests, of_the_product
from transforms.reuse import Result, Reuse
from transforms.workers import Progress, Task, Workers

_KEY_BYTES = 32
_LARGEST_BYTES = 2**30
_LONG_FRAME_ROWS = 100_000
_ROOM_TO_LEAVE = 4
"""Times its own size. The disk is wanted for the warehouse first."""
_MISSING = object()


def _signing_key() -> bytes | None:
    """None if this user has nowhere to keep one."""
    with suppress(OSError, RuntimeError):
        home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
        path = Path(home, "fleetcost", "key")
        if not path.exists() or path.stat().st_size != _KEY_BYTES:
            path.parent.mkdir(parents=True, exist_ok=True)
            (draft := path.with_suffix(f".{os.getpid()}")).touch(0o600)
            draft.write_bytes(secrets.token_bytes(_KEY_BYTES))
            draft.replace(path)
        return path.read_bytes()
    return None


def _unpacked(packed: bytes) -> pl.DataFrame:
    return pl.read_ipc(packed)


class _Pickler(pickle.Pickler):
    def persistent_id(self, obj: Any) -> str | None:
        """A table's declaration is known by its identity, so it is stored by name."""
        return obj.name if isinstance(obj, Table) and INPUT_TABLES.get(obj.name) is obj else None

    def reducer_override(self, obj: Any) -> Any:
        """Compressed, a long log is a fifth of the size, and several times as quick to check and read."""
        if isinstance(obj, pl.DataFrame) and obj.height >= _LONG_FRAME_ROWS:
            return _unpacked, (obj.write_ipc(None, compression="lz4").getvalue(),)
        return NotImplemented


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, pid: str) -> Table:
        return INPUT_TABLES[pid]


@dataclass
class _Signed:
    """A file that signs what is written to it, so that a large result need not be in memory twice."""

    file: BinaryIO
    signer: hmac.HMAC
    room: int

    def write(self, data: Any) -> None:
        data = data.raw() if isinstance(data, pickle.PickleBuffer) else data
        self.room -= len(data)
        if self.room < 0:
            raise OSError("It is too large to keep")
        self.signer.update(data)
        self.file.write(data)


class Cache(Reuse):
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._used: set[str] = set()

    @cached_property
    def _key(self) -> bytes | None:
        return _signing_key()

    def name(self, depends_on: object, digests: Digests) -> str:
        """Empty if what that holds cannot be told. Nothing is kept under that name."""
        try:
            self._used.add(name := hashlib.sha256(of_the_product() + digests.of(depends_on)).hexdigest())
        except TypeError:
            return ""
        return name

    def _signer(self, name: str) -> hmac.HMAC:
        assert self._key is not None
        return hmac.new(self._key, name.encode(), "sha256")

    def load(self, name: str) -> Any:
        if self._key:
            with suppress(OSError), (self._folder / name).open("rb") as file:
                signature, body, signer = file.read(_KEY_BYTES), file.read(), self._signer(name)
                signer.update(body)
                if hmac.compare_digest(signature, signer.digest()):
                    return _Unpickler(io.BytesIO(body)).load()
        return _MISSING

    def store(self, name: str, value: object) -> None:
        if not name or not self._key or not getattr(value, "is_repeatable", True):
            return
        path = self._folder / name
        try:
            self._folder.mkdir(exist_ok=True)
            room = min(_LARGEST_BYTES, shutil.disk_usage(self._folder).free // _ROOM_TO_LEAVE)
            with path.open("wb") as file:
                file.seek(_KEY_BYTES)
                _Pickler(signed := _Signed(file, self._signer(name), room), pickle.HIGHEST_PROTOCOL).dump(value)
                file.seek(0)
                file.write(signed.signer.digest())
        except OSError:
            with suppress(OSError):
                path.unlink()

    def result(self, work: Callable[[], Result], *depends_on: object) -> Result:
        name = self.name(depends_on or work, Digests())
        if (found := self.load(name)) is _MISSING:
            self.store(name, found := work())
        return cast(Result, found)

    def keep(self, value: object, *known_by: object) -> None:
        """For a later run, whose `result` is to be known by the same."""
        self.store(self.name(known_by, Digests()), value)

    def forget_the_rest(self) -> None:
        """All that this run did not ask for, so that the folder never holds more than a run's worth for long."""
        with suppress(OSError):
            for path in self._folder.iterdir():
                if path.name not in self._used:
                    path.unlink()


class CachedWorkers(Workers):
    """Tasks are pure, so one that was done in the last run is not sent out again."""

    def __init__(self, workers: Workers, cache: Cache) -> None:
        self._workers, self._cache, self.count, self.cores = workers, cache, workers.count, workers.cores

    def results(self, tasks: Sequence[Task], progress: Progress | None = None) -> Iterator[Any]:
        digests = Digests()
        names = [self._cache.name(task, digests) for task in tasks]
        kept = [self._cache.load(name) for name in names]
        new = [at for at, each in enumerate(kept) if each is _MISSING]
        done = self._workers.results(
            [tasks[at] for at in new], progress and (lambda at, words: progress(new[at], words))
        )
        for name, found in zip(names, kept, strict=True):
            if found is _MISSING:
                self._cache.store(name, found := next(done))
            yield found
