"""A Pygments lexer for `.rel`, which Pygments finds by its entry point."""

import re
from typing import Any, ClassVar

from pygments.lexer import RegexLexer, bygroups, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

from reliab.language.mistakes import STATEMENTS
from reliab.model.blocks.expansion import ENTRY_WORDS

_NAME = r"`[^`\n]+`|[^\W\d](?:\.?[^\s`\"#=(){}\[\],:;<>+*/^%.-])*"
# The words that start a line inside a block.
_ENTRIES = ("layer", "junction", "sequence", "set", *ENTRY_WORDS)


class RelLexer(RegexLexer):  # type: ignore[misc]
    """Colours `.rel` text. It only approximates the grammar, and plays no part in reading a model."""

    name = "reliab"
    aliases: ClassVar[list[str]] = ["rel", "reliab"]
    filenames: ClassVar[list[str]] = ["*.rel"]
    flags = re.IGNORECASE | re.MULTILINE

    tokens: ClassVar[dict[str, Any]] = {
        "root": [
            (r"#.*", Comment.Single),
            (  # a keyword counts only at the start of a statement or an entry, and not as the key of a setting
                rf"(^[ \t]*|(?<=[;{{])[ \t]*)({'|'.join((*STATEMENTS, *_ENTRIES))})(?=[ \t]+[^\s=:,])",
                bygroups(Text, Keyword.Declaration),
            ),
            (r"\n|[^\S\n]+", Text),
            (r'["“](?:[^"”\\\n]|\\.)*["”]', String),
            (r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?", Number),
            (r"(in|to)(?=[ \t]+[^\s=:,\"])", Keyword),
            (r'source(?=[ \t]+["“])', Keyword),
            (r"(?<=\])\.", Punctuation),
            (words(("and", "or", "xor", "not", "is"), suffix=r"(?![\w.])"), Operator.Word),
            (words(("given", "at", "within", "per", "else"), suffix=r"(?![\w.])"), Keyword),
            (r"(true|false)(?![\w.])", Keyword.Constant),
            (r"((minute|hour|day|week|month|year)s?|FIT)(?![\w.])", Keyword.Type),
            (rf"(?:{_NAME})(?=\()", Name.Function),
            (_NAME, Name),
            (r"->|--|[-+*/^%<>=−×→—]", Operator),
            (r"[(){}\[\],:;]", Punctuation),
        ]
    }
