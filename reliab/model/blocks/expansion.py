"""A block to its definitions."""

from reliab.model.blocks import common_cause, fleet, platform, strikes
from reliab.model.blocks.block import Block, Entry, Expansion
from reliab.model.specification import Draft

_KINDS = {"fleet": fleet, "strikes": strikes, "platform": platform, "common_cause": common_cause}
ENTRY_WORDS = tuple(word for kind in _KINDS.values() for word in kind.FORMS if word)  # such as `segment`


def block_class(word: str) -> type[Block]:
    """The class of a block that opens with `word`. Only a block that is itself a variable needs one of its own."""
    return fleet.Fleet if word == "fleet" else Block


def holds_words(block: Block, entry: Entry, setting: str) -> bool:
    """Whether a `setting` of an entry holds words, such as `true` or the name of another entry, and not numbers."""
    key = _KINDS[block.word].FORMS.get(entry.word, {}).get(setting)
    return key is not None and key.kind is None


def add_block(draft: Draft, block: Block) -> None:
    """Add `block` to `draft`, with the definitions that it expands to; or if it has faults, add only those."""
    kind = _KINDS[block.word]
    expansion = Expansion(block)
    expansion.declare(kind.FORMS)
    if block.members and block.word != "common_cause":
        expansion.fault(f"`{block.word}` takes no list of members", block.members[0].place, "remove it")
    if not expansion.faults:
        kind.expand(expansion)
    if expansion.faults:
        draft.diagnostics += expansion.faults
        draft.unreadable |= {block.name, *(member.name for member in block.members)}
    else:
        draft.definitions += [block, *expansion.definitions]
