"""Texts as an editor holds them. In a sample, `|` marks the cursor."""

import os
import re
from pathlib import Path

from reliab.editor.texts import Position, Snapshot


def position_of(text, offset):
    """The position of an offset in `text`, in UTF-16."""
    lines = re.split(r"\r\n|\r|\n", text[:offset])
    return Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)


def offset_of(text, position):
    lines = re.findall(r"[^\r\n]*(?:\r\n|\r|\n|$)", text)
    before = lines[position.line].encode("utf-16-le")[: 2 * position.character].decode("utf-16-le")
    return sum(map(len, lines[: position.line])) + len(before)


def opened(samples):
    """A snapshot of one text, or of texts by file name; and the file and the position of the cursor.

    Files that are not there yet are made, empty, so that only the buffers have the texts.
    """
    samples = {"m.rel": samples} if isinstance(samples, str) else samples
    buffers = {os.path.realpath(name): text for name, text in samples.items()}
    for file in buffers:
        Path(file).touch()
    file = next((file for file, text in buffers.items() if "|" in text), next(iter(buffers)))
    position = position_of(buffers[file], max(buffers[file].find("|"), 0))
    return Snapshot({file: text.replace("|", "") for file, text in buffers.items()}, tuple(buffers)), file, position


def typed(snapshot, file):
    return snapshot.buffers[file] if file in snapshot.buffers else Path(file).read_bytes().decode("utf-8-sig")


def shown(snapshot, stretch):
    """A stretch as `file:line:text`."""
    text = typed(snapshot, stretch.file)
    marked = text[offset_of(text, stretch.start) : offset_of(text, stretch.end)]
    return f"{Path(stretch.file).name}:{stretch.start.line + 1}:{marked}"


def edited(snapshot, edits):
    """The texts that `edits` touch, after them, by file name."""
    texts = {}
    for (file, start, end), new in sorted(edits, reverse=True):
        text = texts.get(Path(file).name) or typed(snapshot, file)
        texts[Path(file).name] = text[: offset_of(text, start)] + new + text[offset_of(text, end) :]
    return texts
