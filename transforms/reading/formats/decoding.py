"""The bytes of a text file as UTF-8 with plain line feeds."""

import codecs
import re

from data_contracts.issues import WARNING, Issue, Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_STARTS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"PAR1\x15": "a Parquet file",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"\xfd7zXZ": "an xz archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_CONTROLS = bytes(range(9))
_UNDECODED = "[\udc80-\udcff]"
_STRAYS_PER_ACCENT = 20
_SETTING = "files.encoding in fleetcost.toml"


def _binary(what: str = "binary data") -> Refusal:
    return Refusal(Issue(f"It is not a text file: it holds {what}. Save it as CSV, or give it its real extension."))


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 by its mark, or UTF-16 by the zero in every other byte of Latin text."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if marked or max(even, odd) <= len(head) // 4 or min(even, odd) > len(head) // 20:
        return marked
    return "utf-16-le" if odd > even else "utf-16-be"


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _transcode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        message = f"It is not valid {encoding} text. It may be cut short; otherwise name its encoding with {_SETTING}."
        raise Refusal(Issue(message, row_number=line)) from None


def _from_code_page(data: bytes, encoding: str | None) -> tuple[bytes, list[Issue]]:
    if encoding:
        return _transcode(data, encoding), []
    # Western text has its accents one or two at a time. Cyrillic or Chinese in a code page comes in runs.
    mixed = data.decode(errors="surrogateescape")
    if run := re.search(f"{_UNDECODED}{{5}}", mixed):
        message = (
            f"It is neither Unicode nor Western European text. Name its encoding, such as cp1251, with {_SETTING}."
        )
        raise Refusal(Issue(message, row_number=mixed.count("\n", 0, run.start()) + 1))
    # A file joined from two exports, or edited by hand, can be UTF-8 but for a few bytes.
    if len(re.findall("[\xa0-\u017f]", mixed)) * _STRAYS_PER_ACCENT >= len(re.findall(_UNDECODED, mixed)):
        text = re.sub(
            _UNDECODED, lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), mixed
        ).encode()
    else:
        text = _transcode(data, "cp1252")
    message = f"It is not UTF-8, so it is read as Windows-1252. If names look wrong, set {_SETTING}."
    return text, [Issue(message, severity=WARNING)]


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[Issue]]:
    """`encoding` is for a file that is not Unicode."""
    for start, what in _BINARY_STARTS.items():
        if data.startswith(start):
            raise _binary(what)
    if wide := _wide_encoding(data):
        data = _transcode(data, wide)
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if controls := [data.index(control) for control in _CONTROLS if control in data]:
        line = data.count(b"\n", 0, min(controls)) + 1
        raise _binary(f"binary data, first on line {line:,}")
    notes: list[Issue] = []
    if not _is_utf8(data):
        data, notes = _from_code_page(data, encoding)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, notes
