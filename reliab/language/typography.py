"""What word processors and input methods put in place of plain signs."""

import re
from functools import lru_cache

_SIGNS = {
    **dict.fromkeys(map(ord, "\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}\N{NON-BREAKING HYPHEN}\N{FIGURE DASH}"), "-"),
    **dict.fromkeys(map(ord, "\N{MULTIPLICATION SIGN}\N{ASTERISK OPERATOR}"), "*"),
    **dict.fromkeys(map(ord, "\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{WORD JOINER}"), " "),
    **{code: chr(code - 0xFEE0) for code in (*range(0xFF01, 0xFF10), *range(0xFF1A, 0xFF20))},  # full-width punctuation
}
_PIECES = re.compile(r"""#.*|`[^`\n]+`|"(?:[^"\\\n]|\\.)*"|(["“„”](?:[^"“”\\\n]|\\.|“[^"“”\n]*”)*["”“])|([^#`"“„”]+)""")


def plain_signs(text: str) -> str:
    return text.translate(_SIGNS)


@lru_cache(maxsize=1)
def plain(text: str) -> str:
    """`.rel` text of the same length. What is inside labels, backticks and comments stays as it is."""

    def replace(piece: re.Match[str]) -> str:
        return f'"{piece[1][1:-1]}"' if piece[1] else plain_signs(piece[2]) if piece[2] else piece[0]

    return text if text.isascii() else _PIECES.sub(replace, text)
