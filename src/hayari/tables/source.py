"""A file's bytes, unpacked, within the size limit."""

import gzip
import io
import sys
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from hayari.errors import InputError
from hayari.messages import say

MOST_BYTES = 1_000_000_000


def read_bytes(path: str | Path) -> bytes:
    """The contents of a file, or of standard input for "-", out of any gzip or zip wrapping."""
    try:
        data = b"".join(chunks(sys.stdin.buffer)) if str(path) == "-" else _read_file(Path(path))
    except FileNotFoundError:
        raise InputError(say("There is no such file. Check the name and the folder.")) from None
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(say("The file cannot be opened: {reason}.", reason=reason)) from None
    try:
        return _unpack(data)
    except InputError:
        raise
    except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        raise damaged() from None


def damaged() -> InputError:
    return InputError(
        say("The file is damaged, cut short or locked by a password. Download or save it again.")
    )


def chunks(stream: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    """A stream in pieces, up to the limit."""
    size = 0
    while chunk := stream.read(1 << 22):
        size += len(chunk)
        _check_size(size)
        yield chunk


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            say("The file is over the limit of 1 GB, unpacked. Keep only the rows that you need.")
        )


def _read_file(path: Path) -> bytes:
    if path.is_dir():
        raise InputError(say("This is a folder. Name a file in it."))
    _check_size(path.stat().st_size)
    with path.open("rb") as stream:
        return stream.read() if path.is_file() else b"".join(chunks(stream))


def _unpack(data: bytes) -> bytes:
    if data.startswith(b"\x1f\x8b"):
        # Measured first, so that an oversized file is refused without filling the memory.
        size = sum(map(len, chunks(gzip.GzipFile(fileobj=io.BytesIO(data)))))
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(size)
    if not data.startswith(b"PK\x03\x04"):
        return data
    archive = zipfile.ZipFile(io.BytesIO(data))
    _check_size(sum(member.file_size for member in archive.infolist()))
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    if {"[Content_Types].xml", "content.xml"} & set(names):
        return data
    tables = [name for name in names if name.lower().endswith((".csv", ".tsv", ".txt"))]
    if len(tables) != 1:
        raise InputError(say("The archive does not hold exactly one CSV file. Unpack it first."))
    return archive.read(tables[0])
