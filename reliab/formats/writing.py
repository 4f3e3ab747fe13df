"""What all writers share."""

import html
import re
from collections.abc import Iterable

from reliab.errors import printable


def xml_text(text: str) -> str:
    return html.escape(printable(text))


def safe_names(names: Iterable[str], allowed: str) -> dict[str, str]:
    """Each name if it matches `allowed`, and otherwise a new, distinct one of ASCII letters, digits and `_`."""
    found = {name: name if re.fullmatch(allowed, name) else "" for name in names}
    taken = set(found.values())
    for name in [name for name, safe in found.items() if not safe]:
        stem = re.sub("[^A-Za-z0-9_]", "_", name)
        safe = stem = stem if re.fullmatch(allowed, stem) else f"x{stem}"
        number = 1
        while safe in taken:
            number += 1
            safe = f"{stem}_{number}"
        found[name] = safe
        taken.add(safe)
    return found
