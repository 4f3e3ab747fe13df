"""The model that a snapshot holds, from the ordinary loader."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from reliab.api.loading import load_files
from reliab.api.model import Model
from reliab.editor.texts import Snapshot
from reliab.errors import ReliabError
from reliab.files import Stamp, read_bytes, reading


class Loaded(NamedTuple):
    """A model, or the `error` that refused it. `stamps` has the files that were asked for."""

    model: Model | None
    error: str
    stamps: Mapping[Path, Stamp]


_LAST: dict[str, tuple[Loaded, list[bytes | None]]] = {}  # one root, with what its files held


def loaded(snapshot: Snapshot, root: str) -> Loaded:
    """The model of `root`. The last one is kept, with all that it has compiled, while its files hold the same bytes."""
    unsaved = snapshot.unsaved()
    if root in _LAST:
        last, contents = _LAST[root]
        with reading(unsaved) as record:
            if list(map(_content, last.stamps)) == contents:
                return last._replace(stamps=record.stamps)
    _LAST.clear()
    with reading(unsaved) as record:
        try:
            found = Loaded(Model(load_files([Path(root)])), "", record.stamps)
        except ReliabError as error:
            found = Loaded(None, str(error), record.stamps)
        contents = list(map(_content, record.stamps))
    if not record.changed():  # otherwise `contents` may not be what was loaded
        _LAST[root] = found, contents
    return found


def _content(path: Path) -> bytes | None:
    with suppress(ReliabError, OSError):
        if path.is_file() or not path.exists():  # a buffer may have no file, and a pipe would never end
            return read_bytes(path)
    return None
