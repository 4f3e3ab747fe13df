"""Rows that set the links of a network, or add them. A row changes its own link and no other."""

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from reliab.data.cells import formula, yes_or_no
from reliab.data.editing import Editor
from reliab.data.events import event_law
from reliab.data.rows import Row
from reliab.errors import BadValue, Place, did_you_mean, name_list
from reliab.model.definitions import Event
from reliab.model.specification import reporting
from reliab.model.spelling import spell
from reliab.model.structures import Link, Network, own_event
from reliab.model.terms import Formula, Reference, references
from reliab.watch import tick

_PROBABILITIES = ("down", "availability", "unavailability")


class _LinkRow(NamedTuple):
    """A row, and what it says to name its link."""

    row: Row
    start: str
    end: str
    one_way: bool | None  # None if the row does not say


@dataclass
class _Network:
    """A network's links as the rows so far have left them. A link is known by its position in `links`."""

    name: str
    links: list[Link]
    listed: dict[frozenset[str], list[int]] = field(default_factory=dict)  # the model's own links, by their ends
    taken: dict[int, Place] = field(default_factory=dict)  # the row that has set each of those
    two_way: set[tuple[str, str]] = field(default_factory=set)  # the ends of the two-way links that rows have added


class Links:
    """Applies tables of links. A network that lists no links gets one for each row; any other has its own changed."""

    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._networks: dict[str, _Network] = {}

    def apply(self, rows: Sequence[Row], columns: Set[str]) -> None:
        """Apply the rows of one sheet, whose header has the keys `columns`."""
        draft = self._editor.draft
        by_ends: dict[tuple[str, frozenset[str]], list[_LinkRow]] = {}
        for row in rows:
            with reporting(draft.diagnostics):
                network = self._network(row)
                link_row = _link_row(row)
                if network.listed:
                    ends = frozenset((link_row.start, link_row.end))
                    by_ends.setdefault((network.name, ends), []).append(link_row)
                else:
                    self._add(network, link_row, columns)
        for (name, _), together in by_ends.items():
            network = self._networks[name]
            with reporting(draft.diagnostics):
                for link_row, position in _matches(network, together, "one_way" in columns):
                    with reporting(draft.diagnostics):
                        network.links[position] = self._changed(name, network.links[position], link_row, columns)
        for name, network in self._networks.items():
            old = self._editor.find(name)
            if isinstance(old, Network):
                self._editor.put(replace(old, links=tuple(network.links)))

    def _network(self, row: Row) -> _Network:
        owner = self._editor.owner(row, "network", Network)
        if owner.name not in self._networks:
            network = self._networks[owner.name] = _Network(owner.name, list(owner.links))
            for position, link in enumerate(owner.links):
                network.listed.setdefault(frozenset((link.start, link.end)), []).append(position)
        return self._networks[owner.name]

    def _add(self, network: _Network, link_row: _LinkRow, columns: Set[str]) -> None:
        row, start, end, one_way = link_row
        network.links.append(self._changed(network.name, Link(start, end, place=row.place), link_row, columns))
        if not one_way:
            if (end, start) in network.two_way:
                hint = "a link leads both ways; if each row is one direction, add a column `one_way`"
                row.warn(f"this row adds a second link beside `{end}--{start}`", row.place, hint)
            network.two_way.add((start, end))

    def _changed(self, network: str, link: Link, link_row: _LinkRow, columns: Set[str]) -> Link:
        """`link` with what its row gives. A link that becomes one-way leads as the row does."""
        row = link_row.row
        if link_row.one_way:
            link = replace(link, start=link_row.start, end=link_row.end, one_way=True)
        elif link_row.one_way is not None:
            link = replace(link, one_way=False)
        link = replace(link, label=row.text("label", link.label))
        if "time" in row:
            time = row.number("time")
            self._editor.warn_of_losses(row, link.time, time)
            link = replace(link, time=time)
        keys = _failure_keys(row)
        if keys == ["down"]:
            return replace(link, down=self._down(network, link, row))
        if keys:
            return replace(link, down=self._event(network, link, row, keys))
        if link.down is None and not columns.isdisjoint({"availability", "unavailability", "mtbf", "down"}):
            row.warn("this link is given no way to fail", row.place, "if it never does, write an availability of 1")
        return link

    def _own_event(self, network: str, link: Link) -> Event | None:
        """The event that the link's `availability` made, if any. One that its `down` names is not its own."""
        if isinstance(link.down, Reference):
            event = self._editor.find(link.down.name)
            if isinstance(event, Event) and event.owner == network and event.place == link.down.place:
                return event
        return None

    def _down(self, network: str, link: Link, row: Row) -> Formula:
        """The formula in a row's `down`. If it names the link's own event, that becomes an ordinary event."""
        down = formula(row.cells["down"])
        if own := self._own_event(network, link):
            if any(reference.name == own.name for reference in references(down)):
                self._editor.put(replace(own, owner=""))
            else:
                hint = f"to keep that too, join its event `{own.name}` to this with `or`"
                row.warn(f"this takes the place of the availability of `{link}`", down.place, hint)
        return down

    def _event(self, network: str, link: Link, row: Row, keys: list[str]) -> Reference:
        """The link's own event, with the numbers in the columns `keys`."""
        own = self._own_event(network, link)
        place = row.cells[keys[0]].place
        law = event_law(self._editor, row, keys, own.probability if own else None)
        name = own.name if own else own_event(network, str(link), law, "", place, self._editor.positions).name
        event = Event(name, law, label=link.label, citation=link.citation, owner=network, place=place)
        if not own and link.down is not None:
            message = f"this takes the place of `down = {spell(link.down)}`, which no longer fails `{link}`"
            row.warn(message, place, "to keep both, make the availability an event in `down`")
        self._editor.put(event)
        return Reference(event.name, place=event.place)


def _failure_keys(row: Row) -> list[str]:
    """The columns in which a row says how its link fails."""
    keys = row.filled(_PROBABILITIES)
    times = row.filled(("mtbf", "mttr"))
    if len(keys) > 1:
        hint = "make the availability an event in `down`" if "down" in keys else "give it one"
        raise BadValue(f"this has both `{keys[0]}` and `{keys[1]}`", row.place, hint)
    if keys and times:
        row.warn(f"`{times[0]}` is ignored beside `{keys[0]}`", row.cells[times[0]].place, "give a link one of them")
    return keys or times


def _link_row(row: Row) -> _LinkRow:
    start = _junction(row, "from")
    end = _junction(row, "to")
    return _LinkRow(row, start, end, yes_or_no(row.cells["one_way"]) if "one_way" in row else None)


def _junction(row: Row, key: str) -> str:
    """The name of the junction in a column. A spreadsheet may have stored `7` as the number 7.0."""
    name = row.needed(key).strip("`")
    return name.removesuffix(".0") if row.cells[key].is_number else name


def _matches(network: _Network, rows: Sequence[_LinkRow], says_ways: bool) -> Iterator[tuple[_LinkRow, int]]:
    """The position of the link of each row, for rows that are all between the same two junctions.

    It goes in rounds. Each row that waits names the free links that are most like it. Where rows name the same links,
    and there are enough rows for them, they get them in order. That may leave other rows a single choice in the next
    round. The rows with the least choice go first, and a round that settles nothing is an error.

    `says_ways` is whether the sheet has a column `one_way`.
    """
    fitting = {id(link_row): _fitting(network, link_row) for link_row in rows}
    waiting = sorted(rows, key=lambda link_row: len(fitting[id(link_row)]))
    while waiting:
        tick()
        rivals: dict[tuple[int, ...], list[_LinkRow]] = {}
        for link_row in waiting:
            rivals.setdefault(_likeliest(network, link_row, fitting[id(link_row)], says_ways), []).append(link_row)
        settled: list[tuple[_LinkRow, int]] = []
        for positions, group in rivals.items():
            are_alike = len({network.links[i].one_way for i in positions}) == 1
            if are_alike and len(group) >= len(positions):
                settled += zip(group, positions, strict=False)
        if not settled:
            positions, group = next(iter(rivals.items()))
            shown = name_list([str(network.links[position]) for position in positions], "or")
            hint = "tell them apart by `one_way` or by their labels, or give a row to each of parallel links, in order"
            raise BadValue(f"this row could mean the link {shown}", group[0].row.place, hint)
        for link_row, position in settled:
            if position not in network.taken:  # otherwise another group was first, and the row waits
                network.taken[position] = link_row.row.place
                waiting = [other for other in waiting if other is not link_row]
                yield link_row, position


def _fitting(network: _Network, link_row: _LinkRow) -> list[int]:
    """The links that a row may mean. It changes the label or the ways of a link only if none has those already."""
    row, start, end, one_way = link_row
    links = network.links
    between_ends = network.listed.get(frozenset((start, end)), [])
    fitting = [i for i in between_ends if links[i].start == start or not links[i].one_way or one_way is False]
    if not fitting:
        hint = did_you_mean(f"{start}--{end}", map(str, links), "a table adds links only to a network that lists none")
        raise BadValue(f"the link from `{start}` to `{end}` matches nothing in the model", row.place, hint)
    if "label" in row:
        fitting = _preferring(fitting, lambda i: links[i].label == row.text("label"))
    return _preferring(fitting, lambda i: links[i].one_way == one_way)


def _likeliest(network: _Network, link_row: _LinkRow, fitting: Sequence[int], says_ways: bool) -> tuple[int, ...]:
    """Those of the `fitting` links that are still free, and most like the row."""
    links = network.links
    free = [i for i in fitting if i not in network.taken]
    if not free:
        message = f"`{network.name}.{links[fitting[0]]}` is given twice"
        raise BadValue(message, link_row.row.place, f"it is first given at {network.taken[fitting[0]]}")
    if says_ways and link_row.one_way is None:  # an empty cell under `one_way` is a no
        free = _preferring(free, lambda i: not links[i].one_way)
    return tuple(_preferring(free, lambda i: links[i].start == link_row.start))


def _preferring(positions: list[int], is_better: Callable[[int], bool]) -> list[int]:
    """The better ones of `positions`, or all of them if none is."""
    better = [position for position in positions if is_better(position)]
    return better if better else positions
