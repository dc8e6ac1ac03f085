"""Compressed files, unpacked only as far as real data would go."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from typing import Any

from dominance._messages import listing

# Tables shrink 3 to 30 times. Up to the allowance, any ratio is taken.
MOST_EXPANSION = 200
_ALLOWANCE = 2**25
_MOST_LAYERS = 3
# Python reads neither of these zip methods. Windows uses the first for large files.
_OTHER_METHODS = {9: "Deflate64", 93: "Zstandard"}
_STREAMS: dict[bytes, tuple[str, Any]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    **{b"BZh%d1AY" % level: ("bzip2", bz2.open) for level in range(1, 10)},
    b"\xfd7zXZ\x00": ("xz", lzma.open),
}
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype", "xl/workbook.xml"}
_DAMAGE = OSError, EOFError, zlib.error, lzma.LZMAError, RuntimeError, zipfile.BadZipFile


def unpack(data: bytes, source: str) -> bytes:
    """The one file inside, or the same bytes if they are no archive, or are a workbook."""
    # The limit is on the whole, so that layers of archives cannot multiply it.
    size = len(data)
    for _ in range(_MOST_LAYERS + 1):
        inner = _unpack_once(data, size, source)
        if inner is data:
            return data
        data = inner
    raise ValueError(f"{source} is packed more than {_MOST_LAYERS} times over; unpack it first.")


def _unpack_once(data: bytes, size: int, source: str) -> bytes:
    if data.startswith(b"PK\x03\x04"):
        return _unzip(data, size, source)
    for mark, (kind, open_stream) in _STREAMS.items():
        if data.startswith(mark):
            packed, unpacked = io.BytesIO(data), io.BytesIO()
            try:
                with open_stream(packed) as stream:
                    while piece := stream.read(2**22):
                        unpacked.write(piece)
                        _check_expansion(unpacked.tell(), min(packed.tell(), size), source)
            except _DAMAGE as error:
                raise ValueError(f"{source} is a damaged {kind} file: {error}") from error
            return unpacked.getvalue()
    return data


def _unzip(data: bytes, size: int, source: str) -> bytes:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except zipfile.BadZipFile as error:
        raise ValueError(
            f"{source} cannot be read as an Excel workbook or a zip file: {error}"
        ) from error
    _check_expansion(sum(member.file_size for member in archive.infolist()), size, source)
    if _WORKBOOK_PARTS & set(archive.namelist()):
        return data
    # Folders, and what macOS adds, do not count.
    names = [name for name in archive.namelist() if name.rpartition("/")[2][:1] not in ("", ".")]
    if len(names) != 1:
        raise ValueError(
            f"{source} holds {len(names)} files ({listing(names)}); unpack the one you mean."
        )
    try:
        return archive.read(names[0])
    except NotImplementedError as error:
        number = archive.getinfo(names[0]).compress_type
        method = _OTHER_METHODS.get(number, f"method {number}")
        raise ValueError(
            f"{source} is compressed with {method}, which Python cannot read. Unpack it first."
        ) from error
    except _DAMAGE as error:
        raise ValueError(f"{source} is a damaged or locked zip file: {error}") from error


def _check_expansion(unpacked: int, packed: int, source: str) -> None:
    if unpacked > max(_ALLOWANCE, MOST_EXPANSION * packed):
        raise ValueError(
            f"{source} unpacks to more than {MOST_EXPANSION} times its size, which is the limit. "
            "If it really is a table, unpack it first."
        )
