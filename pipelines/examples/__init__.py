"""Complete projects that ship with the package."""

from pathlib import Path

_FOLDER = Path(__file__).parent
MAIN_EXAMPLE = "satcom"
EXAMPLES = sorted(path.parent.name for path in _FOLDER.glob("*/README.md"))


def example_files(name: str) -> dict[str, bytes]:
    """By path within the project."""
    root = _FOLDER / name
    paths = (path for path in sorted(root.rglob("*")) if path.suffix in (".csv", ".toml", ".md"))
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}
