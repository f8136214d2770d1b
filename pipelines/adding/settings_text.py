"""Add a section to `fleetcost.toml`, leaving every byte that is there as it is."""

import codecs
import re
from collections.abc import Mapping
from typing import Any

_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


def _quoted(text: str, only_ascii: bool) -> str:
    def spelt(letter: str) -> str:
        if letter in '"\\':
            return "\\" + letter
        if letter.isprintable() and (letter.isascii() or not only_ascii):
            return letter
        return f"\\u{ord(letter):04X}" if ord(letter) <= 0xFFFF else f"\\U{ord(letter):08X}"

    return f'"{"".join(map(spelt, text))}"'


def _key(name: str, only_ascii: bool) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name, only_ascii)


def _value(value: Any, only_ascii: bool) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value, only_ascii))} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(_value(each, only_ascii) for each in value)}]"
    return _quoted(value, only_ascii) if isinstance(value, str) else str(value).lower()


def _pairs(keys: Mapping[str, Any], only_ascii: bool) -> list[str]:
    return [f"{_key(name, only_ascii)} = {_value(value, only_ascii)}" for name, value in keys.items()]


Sections = Mapping[tuple[str, ...], Mapping[str, Any]]
"""By the parts of its heading: a section's keys."""


def as_toml(sections: Sections, only_ascii: bool = False) -> str:
    """A list of tables under `changes` is written as repeated sections."""
    parts = []
    for heading, keys in sections.items():
        name = ".".join(_key(part, only_ascii) for part in heading)
        own = {key: value for key, value in keys.items() if key != "changes"}
        parts.append([f"[{name}]", *_pairs(own, only_ascii), ""])
        parts += [[f"[[{name}.changes]]", *_pairs(each, only_ascii), ""] for each in keys.get("changes", ())]
    return "\n".join(map("\n".join, parts))


def _encoding(data: bytes) -> str:
    """ASCII, with escapes, suits whichever code page the file is in."""
    for name in _WIDE:
        if data.startswith("\ufeff".encode(name)):
            return name
    if b"\0" in data[:2]:
        return "utf-16-le" if data[0] else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        return "ascii"
    return "utf-8"


def appended(data: bytes, sections: Sections) -> bytes:
    """In the file's own encoding and line endings."""
    if not sections:
        return data
    encoding = _encoding(data)
    text = codecs.decode(data, encoding, "replace").lstrip("\ufeff")
    ending = found[0] if (found := re.search(r"\r\n|\r|\n", text)) else "\n"
    gap = "" if not text else "\n" if text.endswith(("\n", "\r")) else "\n\n"
    return data + (gap + as_toml(sections, encoding == "ascii")).replace("\n", ending).encode(encoding)
