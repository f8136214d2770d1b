"""Ready-made sources for the exports of SAP and Maximo. Each file holds the keys of one `[sources.NAME]`."""

import tomllib
from importlib.resources import files
from typing import Any

LAYOUTS: dict[str, dict[str, Any]] = {
    file.name.removesuffix(".toml"): tomllib.loads(file.read_text(encoding="utf-8"))
    for file in sorted(files(__name__).iterdir(), key=lambda file: file.name)
    if file.name.endswith(".toml")
}
