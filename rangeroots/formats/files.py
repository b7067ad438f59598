"""Reading text in whatever encoding it was saved, and writing it all or nothing."""

import codecs
import io
import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TypeAlias

from rangeroots.base import ModelError, brief, in_time, limits, printable

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\0": "lzma", b"\x5d\0\0": "lzma", b"BZh": "bz2"}
# A model takes at least this many times the memory of its text.
_MEMORY_PER_BYTE = 10


def shown(path: PathLike) -> str:
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"expected the path of a file, not {brief(path)}")
    text = os.fsdecode(path)
    try:
        is_valid = bool(text) and b"\0" not in os.fsencode(text)
    except UnicodeError:
        is_valid = False
    if not is_valid:
        raise ModelError(f"{brief(text)} cannot be the name of a file")
    return "standard input" if path == "-" else printable(text)


def decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ModelError(f"line {line}: not valid {encoding.upper()} text; save the file as UTF-8") from None


def read_text(path: PathLike) -> str:
    return decoded(read_bytes(path))


def read_bytes(path: PathLike) -> bytes:
    """The bytes of a file, or of standard input for "-". A compressed file is unpacked, whatever its name."""
    try:
        data = in_time(sys.stdin.buffer.read if path == "-" else Path(path).read_bytes)
    except (OSError, ValueError) as error:
        raise ModelError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from error
    module = next((module for mark, module in _COMPRESSIONS.items() if data.startswith(mark)), None)
    return in_time(lambda: _unpacked(data, module)) if module else data


def _unpacked(data: bytes, module: str) -> bytes:
    most = limits.megabytes * 2**20 // _MEMORY_PER_BYTE
    try:
        with import_module(module).open(io.BytesIO(data)) as stream:
            unpacked: bytes = stream.read(most + 1)
    except MemoryError:
        raise
    # Each of these modules has exceptions of its own, with no common base.
    except Exception as error:
        raise ModelError(f"it is compressed, and cannot be unpacked: {printable(str(error))}") from error
    megabytes = -(-len(unpacked) * _MEMORY_PER_BYTE // 2**20)
    limits.check("megabytes", megabytes, "the least memory for it, unpacked,")
    return unpacked


def write_text(path: PathLike, pieces: Iterable[str]) -> None:
    """Writes text to a file. An earlier file stays as it was unless the new one is complete."""
    name = shown(path)
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A device or a pipe must not be replaced.
            with open(path, "w", encoding="utf-8", newline="\n") as stream:
                stream.writelines(pieces)
        else:
            _replace(Path(os.path.realpath(path)), pieces)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ModelError(f"{name}: cannot be written: {error.strerror}") from error


def refuse_overwriting(output: PathLike, source: PathLike) -> None:
    """Raises ModelError if both name one file, also through a link."""
    name = shown(output)
    with suppress(OSError):
        written, read = os.stat(output), os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
        if stat.S_ISREG(written.st_mode) and os.path.samestat(written, read):
            raise ModelError(f"{name} is also the input, and would be lost: choose another name")


def _replace(target: Path, pieces: Iterable[str]) -> None:
    draft = target.with_name(f".{os.urandom(8).hex()}.part")
    try:
        with open(draft, "x", encoding="utf-8", newline="\n") as stream:
            stream.writelines(pieces)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
