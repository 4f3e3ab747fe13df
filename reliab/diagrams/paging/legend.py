"""What the symbols on a book's sheets mean."""

from collections.abc import Collection

from reliab.diagrams.paging.nodes import Node

_SYMBOLS = {
    "and": "AND: all its inputs occur.",
    "or": "OR: at least one of its inputs occurs.",
    "vote": "k/n, in or beside an OR: at least k of its n inputs occur.",
    "xor": "XOR: an odd number of its inputs occur.",
    "not": "NOT: its input does not occur.",
    "event": "A light circle is a basic event. Its card has any law in gray, and its probability in blue.",
    "repeated": "A dark circle is a basic event that is drawn more than once and counted once.",
    "house": "A house event is set to true or false.",
}
_TRANSFER = (
    "A triangle under a card is a transfer: that gate is developed on the page with this number. "
    "There it has a triangle on top, with the pages that lead to it."
)
_FORMS = {
    "table": "A rounded card is a node of a Bayesian network. It is developed with its states, above its parents.",
    "rest": "A dashed card that says `continued` is no gate: the inputs under it are more inputs of the gate it names.",
    "list": "A dashed card with dashed lines is no gate: it gathers what another figure refers to.",
}
_STACKS = "Cards that hang on the side of one line are all inputs of the gate that the line comes from."


def legend_of(nodes: Collection[Node], has_transfers: bool) -> list[tuple[str, str]]:
    """The meaning of each static symbol among `nodes`, after its name. One that needs no sample has an empty name."""
    symbols = {"repeated" if node.symbol == "event" and node.uses > 1 else node.symbol for node in nodes}
    forms = {node.form for node in nodes}
    legend: list[tuple[str, str]] = [(symbol, meaning) for symbol, meaning in _SYMBOLS.items() if symbol in symbols]
    if has_transfers:
        legend.append(("transfer", _TRANSFER))
    if any(len(node.inputs) > 1 for node in nodes):
        legend.append(("", _STACKS))
    return legend + [("", meaning) for form, meaning in _FORMS.items() if form in forms]
