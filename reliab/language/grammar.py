"""The parser for `rel.lark`. Its tables take longer to build than a small model takes to solve, so they are kept.

They are kept as JSON in the user's cache folder, under a hash of all that they depend on. Any trouble with that file
only means that they are built again.
"""

import json
import os
import sys
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import lark
from lark import Lark
from lark.grammar import Rule
from lark.lark import PostLex
from lark.lexer import TerminalDef

from reliab.errors import ReliabError
from reliab.files import write_whole

_STARTS = ["start", "formula_alone", "expression_alone"]


def load_parser(line_ends: PostLex, builder: Any) -> Lark:
    grammar = _grammar()
    stamp = f"{zlib.crc32(f'{grammar}{line_ends.always_accept}'.encode()):08x}-{lark.__version__}"
    kept = _cache_folder() / f"parser-{stamp}.json"
    with suppress(Exception):
        data, memo = json.loads(kept.read_bytes(), object_hook=_with_number_keys)
        parser: Lark = Lark._load_from_dict(data, memo, postlex=line_ends, transformer=builder)  # type: ignore[no-untyped-call]
        return parser
    parser = Lark(grammar, parser="lalr", start=_STARTS, postlex=line_ends, transformer=builder)
    with suppress(OSError, ReliabError):
        data, memo = parser.memo_serialize([TerminalDef, Rule])
        data["options"] = {
            key: value for key, value in data["options"].items() if key not in ("postlex", "transformer")
        }
        kept.parent.mkdir(parents=True, exist_ok=True)
        write_whole(kept, json.dumps([data, memo]).encode())
    return parser


def _with_number_keys(mapping: dict[str, Any]) -> dict[Any, Any]:
    return {int(key): value for key, value in mapping.items()} if next(iter(mapping), "").isdigit() else mapping


def _grammar() -> str:
    """The build copies the grammar beside this file; in a checkout it is in dsl/."""
    packaged = Path(__file__).with_name("rel.lark")
    return (packaged if packaged.exists() else packaged.parents[2] / "dsl" / "rel.lark").read_text(encoding="utf-8")


def _cache_folder() -> Path:
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    home = os.path.expanduser("~/.cache")
    return Path(base or (home if os.path.isabs(home) else os.devnull), "reliab")
