"""Zip, gzip and xz, within the limit on a file's size once unpacked."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from data_contracts import limits
from data_contracts.issues import Issue, Refusal
from transforms.reading.sources import is_clutter

_CHUNK_BYTES = 1 << 24
_MOST_HELD_UNMEASURED = 1 << 28
_BEST_DEFLATE_RATIO = 1032
_MOST_MEMBERS = 10_000


def _check_size(size: int, what: str = "too large") -> None:
    if size > limits.FILE_BYTES:
        raise Refusal(Issue(f"It is {what}: the limit is {limits.FILE_BYTES / 2**30:g} GiB unpacked. Split it."))


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        raise Refusal(Issue("The archive is damaged, cut short or of another kind. Copy it again.")) from None
    except RuntimeError:
        raise Refusal(Issue("The archive has a password, or is packed in a rare way. Unpack it.")) from None


def _declared_by_xz(data: bytes) -> int:
    """The sum of the sizes in the index at the end of the last stream (The .xz File Format, sections 2.1.2 and 4)."""
    index_bytes = (int.from_bytes(data[-8:-4], "little") + 1) * 4
    if not data.endswith(b"YZ") or index_bytes > _CHUNK_BYTES:
        return 0
    numbers, value, shift = [], 0, 0
    for byte in data[-12 - index_bytes + 1 : -16]:
        value, shift = value | (byte & 0x7F) << shift, min(shift + 7, 63)
        if byte < 0x80:
            numbers.append(value)
            value = shift = 0
    return sum(numbers[2::2])


def decompress(data: bytes, suffix: str) -> bytes:
    """Neither format's declared size can be trusted, so a large one is measured before it is held."""
    opener = lzma.open if suffix == ".xz" else gzip.open
    if suffix == ".xz":
        _check_size(_declared_by_xz(data))
    elif (declared := int.from_bytes(data[-4:], "little")) <= len(data) * _BEST_DEFLATE_RATIO:
        _check_size(declared, "too large, or else cut short")
    with _damage_explained():
        chunks, size = [], 0
        with opener(io.BytesIO(data), "rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                _check_size(size := size + len(chunk))
                chunks += [chunk] if size <= _MOST_HELD_UNMEASURED else []
        if size <= _MOST_HELD_UNMEASURED:
            return b"".join(chunks)
        chunks.clear()
        with opener(io.BytesIO(data), "rb") as file:
            return bytes(file.read(size))


def members(data: bytes) -> dict[str, Callable[[], bytes]]:
    """By its path in a zip archive: how to unpack each file."""
    with _damage_explained():
        archive = zipfile.ZipFile(io.BytesIO(data))
    files = [each for each in archive.infolist() if not each.is_dir()]
    files = [each for each in files if not any(is_clutter(name) for name in each.filename.split("/") if name != ".")]
    if len(files) > _MOST_MEMBERS:
        raise Refusal(Issue(f"The archive holds too many files: the limit is {_MOST_MEMBERS:,}."))
    _check_size(sum(each.file_size for each in files))

    def unpack(member: zipfile.ZipInfo) -> bytes:
        # Asked for a number of bytes, zipfile unpacks no more than that, whatever the member really holds.
        with _damage_explained(), archive.open(member) as file:
            return file.read(member.file_size + 1)

    return {each.filename: partial(unpack, each) for each in files}
