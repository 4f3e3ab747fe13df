"""The one place where users' files are read and written."""

import codecs
import io
import os
import re
import unicodedata
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from reliab.errors import Diagnostic, Place, ReliabError, ResourceLimitError, Source, model_error

File: TypeAlias = str | os.PathLike[str]
Stamp: TypeAlias = tuple[int, ...] | None  # it changes when a file is saved, and is None for a missing file

LARGEST_FILE = 256 * 2**20
DEEPEST_INCLUDE = 64
INCLUDES_TOO_DEEP = f"includes are nested more than {DEEPEST_INCLUDE} deep"

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


@dataclass
class Reading:
    """The files that some work has asked for, whether or not they could be read.

    `unsaved` has contents that take the place of those on disk, by real path. `stamps` has each file as it was just
    before it was first asked for, so a save during the work counts as a change.
    """

    unsaved: Mapping[str, bytes] = field(default_factory=dict)
    stamps: dict[Path, Stamp] = field(default_factory=dict)

    def changed(self) -> list[Path]:
        """The files that have been saved, replaced, made or deleted since."""
        return [path for path, stamp in self.stamps.items() if stamp_of(path) != stamp]


_READING: ContextVar[Reading | None] = ContextVar("reading", default=None)


@contextmanager
def reading(unsaved: Mapping[str, bytes] | None = None) -> Iterator[Reading]:
    """Record the files that the work inside asks for, and give it the `unsaved` contents of some."""
    record = Reading(unsaved or {})
    token = _READING.set(record)
    try:
        yield record
    finally:
        _READING.reset(token)


def note_wanted(path: Path) -> None:
    """Note that the work under `reading` depends on the file at `path`, which may not exist yet."""
    if (record := _READING.get()) and path not in record.stamps:
        record.stamps[path] = stamp_of(path)


def stamp_of(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def read_bytes(path: Path) -> bytes:
    """The content of a file, decompressed if it is in gzip."""
    note_wanted(path)
    try:
        record = _READING.get()
        if record and record.unsaved and (real := os.path.realpath(path)) in record.unsaved:
            return record.unsaved[real]
        with path.open("rb") as file:
            if not file.peek(2).startswith(b"\x1f\x8b"):
                return _up_to_limit(file, path, "it is")
            import gzip

            return _up_to_limit(gzip.GzipFile(fileobj=file), path, "decompressed, it is")
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise ReliabError(f"cannot read {path}: {_cause(error)}") from None


def cycle_of_includes(chain: dict[str, str], real: str) -> str:
    """The message for a file that is included from within itself. `chain` has the open files' names by real path."""
    cycle = [*list(chain.values())[list(chain).index(real) :], chain[real]]
    return f"files include each other: {' -> '.join(cycle)}"


def _up_to_limit(file: io.BufferedIOBase, path: Path, subject: str) -> bytes:
    chunks: list[bytes] = []
    while chunk := file.read(2**20):
        chunks.append(chunk)
        if len(chunks) * 2**20 > LARGEST_FILE:
            raise ResourceLimitError(f"cannot read {path}: {subject} larger than the limit of {LARGEST_FILE >> 20} MiB")
    return b"".join(chunks)


def decode(name: str, data: bytes, encoding: str | None = None) -> tuple[Source, Diagnostic | None]:
    """The text of a file, and a warning if its encoding had to be guessed. A byte-order mark overrules `encoding`."""
    encoding = next((marked for mark, marked in _MARKS if data.startswith(mark)), _unmarked_utf16(data) or encoding)
    try:
        text, warning = data.decode(encoding or "utf-8"), None
    except UnicodeDecodeError as error:
        legacy = None if encoding else _legacy_encoding(data)
        shown = legacy or encoding or "utf-8"
        before = as_source(name, data[: error.start].decode(shown, "replace")).lines
        text = data.decode(shown, "replace")
        place = Place(as_source(name, text), len(before), len(before[-1]) + 1)
        if legacy is None:
            raise model_error(
                Diagnostic(f"this is not {shown.upper()} text", place, "save the file as UTF-8")
            ) from None
        warning = Diagnostic.warning(
            f"this is not UTF-8, and is read as {legacy}", place, "if it looks wrong, save it as UTF-8"
        )
    except (LookupError, ValueError):
        raise ReliabError(f"cannot read {name}: `{encoding}` is not a known encoding") from None
    if "\0" in text:
        raise ReliabError(f"cannot read {name}: it is not a text file")
    return as_source(name, text), warning


def _unmarked_utf16(data: bytes) -> str | None:
    """The byte order of UTF-16 without a mark, or None. Most of a model is ASCII, which has a zero on one side."""
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    has_many_zeros = max(even, odd) > len(start) // 8
    is_one_sided = max(even, odd) > 4 * min(even, odd)
    if len(data) % 2 or not has_many_zeros or not is_one_sided:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _legacy_encoding(data: bytes) -> str | None:
    """The code page of text that is not UTF-8: Korean or Western. None if neither fits."""
    if _is_korean(data):
        return "cp949"
    if re.search("[^\x00-\x7f]", data.decode("utf-8", "ignore")):
        return None  # partly UTF-8, which no code page would get right
    with suppress(UnicodeDecodeError):
        data.decode("cp1252")
        return "cp1252"
    return None


def _is_korean(data: bytes) -> bool:
    """Whether most high bytes pair up as common syllables of cp949. Those of cp1252 mostly stand alone."""
    try:
        foreign = re.sub("[\x00-\x7f]+", "", data.decode("cp949"))
    except UnicodeDecodeError:
        return False
    common = sum("가" <= character <= "힣" and min(character.encode("cp949")) > 0xA0 for character in foreign)
    return 2 * common > len(foreign)


def as_source(name: str, text: str) -> Source:
    """`text` with one kind of line end, and one spelling of each accented letter."""
    text = (
        text.removeprefix("\ufeff")
        .removesuffix("\x1a")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )
    return Source(name, unicodedata.normalize("NFC", text))


def write_whole(path: Path, data: bytes) -> None:
    """Write `data` to `path`, or leave what was there untouched."""
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise ReliabError(f"cannot write {path}: it is not a regular file")
        draft = target.with_name(f".reliab-{os.urandom(6).hex()}.tmp")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise ReliabError(f"cannot write {path}: {_cause(error)}") from None


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def as_path(path: str | os.PathLike[str]) -> Path:
    """A caller's path as a `Path`. Anything else is refused."""
    try:
        return Path(path)
    except TypeError:
        raise ReliabError(f"{path!r} is not a path") from None


def from_the_model(name: str, model_name: str) -> str:
    """The path `name` as seen from the folder of a model's first file. Outside that folder, it keeps one folder."""
    if name.startswith("<"):  # a text or a frame
        return name
    path = Path(os.path.abspath(name))
    folder = Path(os.path.abspath(model_name.partition(" + ")[0])).parent
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else f".../{path.parent.name}/{path.name}"
