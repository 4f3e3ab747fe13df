"""The one place where users' files are read and written."""

import codecs
import os
import unicodedata
from pathlib import Path

from reliab.errors import Diagnostic, Place, ReliabError, Source, model_error

LARGEST_FILE = 256 * 2**20

# UTF-32 comes first, because its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)


def read_bytes(path: Path) -> bytes:
    chunks: list[bytes] = []
    try:
        with path.open("rb") as file:
            while chunk := file.read(2**20):
                chunks.append(chunk)
                if len(chunks) * 2**20 > LARGEST_FILE:
                    raise ReliabError(f"cannot read {path}: it is larger than {LARGEST_FILE >> 20} MiB")
    except (OSError, ValueError) as error:
        raise ReliabError(f"cannot read {path}: {_cause(error)}") from None
    return b"".join(chunks)


def decode(name: str, data: bytes, encoding: str = "utf-8") -> Source:
    """The text of a file. A byte-order mark overrules `encoding`."""
    encoding = next((marked for mark, marked in _MARKS if data.startswith(mark)), encoding)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        before = as_source(name, data[: error.start].decode(encoding, "replace")).lines
        place = Place(as_source(name, data.decode(encoding, "replace")), len(before), len(before[-1]) + 1)
        fault = Diagnostic(f"this is not {encoding.upper()} text", place, "save the file as UTF-8")
        raise model_error(fault) from None
    except (LookupError, UnicodeError):
        raise ReliabError(f"cannot read {name}: `{encoding}` is not a known encoding") from None
    if "\0" in text:
        raise ReliabError(f"cannot read {name}: it is binary, or UTF-16 without a byte-order mark; save it as UTF-8")
    return as_source(name, text)


def as_source(name: str, text: str) -> Source:
    """`text` with one kind of line end, and one spelling of each accented letter."""
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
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
