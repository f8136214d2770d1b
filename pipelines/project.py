"""A project folder."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from data_contracts import limits
from data_contracts.attempts import ATTEMPT_FILE, STATE_FOLDER, Attempt
from data_contracts.ddl import WAREHOUSE_FILE
from data_contracts.issues import Issue, Refusal
from data_contracts.settings.parsing import parse_settings
from data_contracts.settings.scenarios import SCENARIO_SUFFIX, SCENARIOS_FOLDER
from data_contracts.settings.values import SETTINGS_FILE, Settings
from pipelines.paths import replace_patiently
from transforms.reading import sources
from transforms.reading.formats.decoding import to_utf8


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def settings_today(text: str, scenario_files: Mapping[str, str] | None = None) -> Settings:
    """Today is the date in the service's time zone, if it has one or a schedule; or else this machine's."""
    found = parse_settings(text, date.today(), scenario_files)
    if found["service.schedule"] or found.baseline.source("service.time_zone") != "default":
        today = utc_now().replace(tzinfo=UTC).astimezone(ZoneInfo(found["service.time_zone"])).date()
        return found if today == found.baseline.today else parse_settings(text, today, scenario_files)
    return found


@dataclass(frozen=True)
class Project:
    folder: Path

    @property
    def warehouse(self) -> Path:
        return self.folder / WAREHOUSE_FILE

    @property
    def state(self) -> Path:
        return self.folder / STATE_FOLDER

    def require(self) -> "Project":
        if not (self.folder / sources.INPUTS_FOLDER).is_dir():
            advice = f"Start one with: fleetcost init {self.folder}"
            raise Refusal(Issue(f"{self.folder} is not a project: it has no {sources.INPUTS_FOLDER} folder. {advice}"))
        return self

    def settings(self) -> Settings:
        others = {sources.label(self.folder, each): self._text(each) for each in self.scenario_files()}
        return settings_today(self.settings_text(), others)

    def settings_text(self) -> str:
        path = self.folder / SETTINGS_FILE
        if not path.exists() and (twin := next(self.folder.glob("[Ff]leet[Cc]ost.*toml*"), None)):
            raise Refusal(Issue(f"There is no such file, but there is {twin.name}. Rename it.", SETTINGS_FILE))
        return self._text(path) if path.exists() else ""

    def scenario_files(self) -> list[Path]:
        found = (self.folder / SCENARIOS_FOLDER).glob(f"*{SCENARIO_SUFFIX}")
        return sorted(each for each in found if not each.name.startswith((".", "~$")))

    def _text(self, path: Path) -> str:
        try:
            if path.exists() and path.stat().st_size > limits.SETTINGS_BYTES:
                raise Refusal(Issue(f"The file is too large: the limit is {limits.SETTINGS_BYTES:,} bytes."))
            return to_utf8(sources.read_bytes(path), None)[0].decode()
        except Refusal as refusal:
            raise Refusal(*(replace(each, file=sources.label(self.folder, path)) for each in refusal.issues)) from None

    def watched_files(self) -> list[Path]:
        settings = self.folder / SETTINGS_FILE
        try:
            inputs = sources.input_files(self.folder)
        except Refusal as refusal:
            # A folder that cannot be listed stands for them all, so that a run starts and says so.
            inputs = [self.folder / str(refusal.issues[0].file)]
        with suppress(Refusal):
            named = (sources.table_file(self.folder, each) for each in self.settings().table_files)
            inputs += [each for each in named if each and each not in inputs]
        return [*([settings] if settings.exists() else []), *self.scenario_files(), *inputs]

    def stamp(self) -> str:
        """Changes whenever a file is added, removed or written, at the cost of reading none of them."""
        marks = []
        for path in self.watched_files():
            with suppress(OSError):
                status = path.stat()
                marks.append((str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino))
        return hashlib.sha256(ascii(marks).encode()).hexdigest()

    def fingerprint(self) -> str:
        """A hash of the names and content of the inputs and settings."""
        digest = hashlib.sha256()
        for path in self.watched_files():
            digest.update(sources.label(self.folder, path).encode() + b"\0")
            try:
                if path.is_file() and path.stat().st_size <= limits.FILE_BYTES:
                    with path.open("rb") as file:
                        digest.update(hashlib.file_digest(file, "sha256").digest())
            except OSError:
                digest.update(b"unreadable")
        return digest.hexdigest()

    def record(self, attempt: Attempt) -> None:
        path = self.folder / ATTEMPT_FILE
        draft = path.with_suffix(".tmp")
        draft.write_text(attempt.to_json(), encoding="utf-8")
        replace_patiently(draft, path)
