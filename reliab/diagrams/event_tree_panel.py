"""An event tree: a column for each question, a line for each way through, and the sequences on the right.

A branch has its answer above its line and its probability below, both right at its fork. A part of a tree is drawn
with the whole way to each of its rows, so that it can be read by itself.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from reliab.diagrams import text
from reliab.diagrams.canvas import Panel, Point, Shape
from reliab.diagrams.event_tree_endings import cell_widths, draw_endings, endings_of
from reliab.diagrams.event_tree_figures import BranchFigures, Initiator, branch_figures, initiator_of
from reliab.diagrams.event_tree_forks import Branch, Forks, columns_of, forks_of, sequences_of
from reliab.diagrams.event_tree_heads import INSET, column_widths, draw_heads, head_lines
from reliab.diagrams.independence import independence_notes
from reliab.diagrams.scene import Scene
from reliab.diagrams.settings import override_notes, settings_in_force
from reliab.diagrams.style import ACCENT, INK, MUTED, NOTE_SIZE, SMALL_SIZE
from reliab.diagrams.text import Line
from reliab.errors import ResourceLimitError, warn
from reliab.model.structures import EventTree
from reliab.model.terms import Formula, Reference
from reliab.request.scenario import title_of

_WIDTH = 860  # that a tree keeps to if it can; on an A4 landscape page, its text then has 7 points
_LEAD = 14  # from the initiator to the first column
_LEAST_COLUMN = 44
_NAME_WIDTH = 72  # at which the name on a branch wraps
_ROW_GAP = 5
_MARGIN = 12  # above the first row and below the last, where the lines to other rows end
_LEAST_TEXT_WIDTH = 420  # of the title and the notes
_HEAVY = 1.1  # half the width of a marked line
_MOST_ROWS = 400
_MOST_BRANCHES = 6000

_CONDITIONAL = (
    "The probability of a branch is conditional on the way to its fork. "
    "Along a way, they multiply to the probability in its row."
)
_NOT_WHOLE = "Some forks lack an answer or mix questions, so their branches need not add up to 1."


class WorkedTree(NamedTuple):
    """All that is worked out once for a tree, however many parts it is drawn in."""

    forks: Forks
    figures: BranchFigures
    initiator: Initiator
    on_frequencies: Sequence[str] = ()  # notes on why there are none, or why they may mislead


def event_tree_rows(scene: Scene, tree: EventTree) -> int:
    """The number of rows of `tree`: one for each sequence, or for each way of a sequence that has several."""
    return sum(len(sequence.ways) for sequence in sequences_of(scene.values.specification, tree))


def event_tree_figures(scene: Scene, tree: EventTree) -> list[float]:
    """The numbers that the panel of `tree` prints beside those of the scene, for the choice of a format."""
    forks, figures, initiator, _ = worked_out(scene, tree)
    ways = [odds for row in forks.rows() if (odds := figures.of_way(row))]
    numbers = [side for odds in (*figures.given_the_way.values(), *ways) for side in odds]
    return numbers + [each for each in (initiator.per_year, *map(initiator.times, ways)) if each]


def event_tree_panel(scene: Scene, tree: EventTree, rows: range | None = None) -> Panel:
    """The panel of `tree`, or of a range of its `event_tree_rows`, which count from 0 at the top."""
    count = event_tree_rows(scene, tree)
    rows = range(count) if rows is None else range(count)[rows.start : rows.stop]
    if len(rows) > _MOST_ROWS:
        raise ResourceLimitError(f"`{tree.name}` has too many ways to draw in one piece; the limit is {_MOST_ROWS}")
    whole = worked_out(scene, tree)
    drawer = _TreeDrawer(scene, whole, whole.forks.rows()[rows.start : rows.stop])
    if len(drawer.branches) > _MOST_BRANCHES:
        raise ResourceLimitError(f"`{tree.name}` has too many branches to draw; the limit is {_MOST_BRANCHES:,}")
    panel = drawer.draw()

    bounds = panel.bounds()
    width = min(_WIDTH, max(_LEAST_TEXT_WIDTH, bounds.width)) - 2 * INSET
    if notes := text.wrap_all([Line(note, NOTE_SIZE, MUTED) for note in drawer.notes()], width):
        panel.write(notes, (bounds.left, bounds.bottom + _MARGIN / 2 + text.height(notes) / 2), "left")
    facts = [f"rows {rows.start + 1} to {rows.stop} of {count}"] if len(rows) < count else []
    if settings := settings_in_force(scene.values, tree):
        facts.append(f"sets {settings}")
    facts += override_notes(scene.values, [tree.name])
    title = scene.title(tree, width)
    if whole.initiator.per_year is not None:
        title.append(Line(f"{scene.numbers.number(whole.initiator.per_year)} per year", color=ACCENT))
    panel.title(title + text.wrap_all([Line(fact, SMALL_SIZE, MUTED) for fact in facts], width))
    return panel


def worked_out(scene: Scene, tree: EventTree) -> WorkedTree:
    scenario = scene.scenario
    if scenario is None or not (scene.distributions or scene.refused):
        return WorkedTree(forks_of(scene.values.specification, tree), BranchFigures({}), Initiator(None))
    key = (WorkedTree, tree.name, scenario.values, tuple(scenario.findings))
    if key not in scenario.values.kept:
        forks = forks_of(scenario.specification, tree)
        if any(Reference(name) in scene.refused for name in tree.sequences):
            figures = BranchFigures({}, "a sequence has none")
        elif (figures := branch_figures(scenario, tree, forks, scene.distributions)).refusal:
            warn(f"the branches of `{tree.name}` are drawn without probabilities, and the picture says why")
        initiator = initiator_of(scenario, tree)
        notes = initiator.notes() or independence_notes(scenario, tree)
        scenario.values.kept[key] = WorkedTree(forks, figures, initiator, notes)
    kept: WorkedTree = scenario.values.kept[key]
    return kept


def _with_earlier(rows: Sequence[Branch]) -> set[Branch]:
    """`rows`, and all branches on the way to them."""
    found: set[Branch] = set()
    for row in rows:
        branch: Branch | None = row
        while branch and branch not in found:
            found.add(branch)
            branch = branch.before
    return found


class _TreeDrawer:
    """Draws some rows of a tree. The heads stand on y = 0, and the initiator is at x = 0."""

    def __init__(self, scene: Scene, tree: WorkedTree, rows: Sequence[Branch]) -> None:
        self._scene = scene
        self._tree = tree
        self._shown = _with_earlier(rows)
        self.branches = [branch for branch in tree.forks.branches if branch in self._shown]
        self._endings = endings_of(scene, tree.forks, rows, tree.figures, tree.initiator)
        self._marked = _with_earlier([row for row, ending in self._endings.items() if ending.is_marked])
        columns = ([fork for fork in column if fork in self._shown] for column in columns_of(tree.forks.branches))
        self._columns = [column for column in columns if column]
        self._questions = [question for column in self._columns if (question := column[0].question())]
        self._others: dict[Formula, None] = {}  # the questions that a branch asks under the head of another
        self._labels = {
            onward: self._label(onward, question)
            for column, question in zip(self._columns, self._questions, strict=True)
            for fork in column
            for onward in self._onward(fork)
        }
        self._panel = Panel()

    def _onward(self, branch: Branch) -> list[Branch]:
        return [onward for onward in branch.onward if onward in self._shown]

    def _label(self, branch: Branch, head: Formula) -> tuple[list[Line], list[Line]]:
        """The text above a branch, and that below."""
        if branch.step is None:
            return [], []
        above = [Line(self._tree.forks.answer(branch.step), NOTE_SIZE)]
        if branch.step.question != head:
            self._others[branch.step.question] = None
            above.insert(0, Line(title_of(branch.step.question), NOTE_SIZE, MUTED, bold=True))
        odds = self._tree.figures.given_the_way.get(branch)
        below = [Line(self._scene.numbers.probability(*odds), NOTE_SIZE, ACCENT)] if odds else []
        return text.wrap_all(above, _NAME_WIDTH), below

    def draw(self) -> Panel:
        endings = list(self._endings.values())
        heads = [head_lines(self._scene, each, self._tree.forks.wordings[each]) for each in self._questions]
        room = _WIDTH - _LEAD - sum(cell_widths(endings))
        widths = column_widths(heads, [self._least_width(column) for column in self._columns], room)
        edges = list(accumulate(widths, initial=float(_LEAD)))
        xs = {fork: x for column, x in zip(self._columns, edges, strict=False) for fork in column}
        ys, bottom = self._levels()

        self._panel.dot((0, ys[self.branches[0]]))
        for branch in self.branches:
            start = xs.get(branch.before, edges[-1]) if branch.before else 0
            self._draw_branch(branch, start, xs.get(branch, edges[-1]), ys, bottom)
        draw_heads(self._panel, self._scene, self._questions, heads, edges)
        draw_endings(self._panel, endings, edges[-1] + INSET, [ys[row] for row in self._endings])
        return self._panel

    def _least_width(self, column: Sequence[Branch]) -> float:
        labels = [self._labels[onward] for fork in column for onward in self._onward(fork)]
        return max([_LEAST_COLUMN, *(line.width + 2 * INSET for above, below in labels for line in above + below)])

    def _levels(self) -> tuple[dict[Branch, float], float]:
        """The y of each branch, and of the bottom. A row has room for the text of the branches that start in it."""
        ys: dict[Branch, float] = {}
        y = float(_MARGIN)
        above = 0.0
        below = Line("", NOTE_SIZE).height if self._tree.figures.given_the_way else 0
        for branch in self.branches:
            if branch in self._labels:
                above = max(above, text.height(self._labels[branch][0]))
            if branch in self._endings:
                half = self._endings[branch].height() / 2
                ys[branch] = y + max(above, half)
                y, above = ys[branch] + max(below, half) + _ROW_GAP, 0
        for branch in reversed(self.branches):
            if onward := self._onward(branch):
                ys[branch] = (ys[onward[0]] + ys[onward[-1]]) / 2
        return ys, y + _MARGIN

    def _draw_branch(self, branch: Branch, start: float, end: float, ys: Mapping[Branch, float], bottom: float) -> None:
        """Add the line of `branch` with its text, and the fork at its end."""
        y = ys[branch]
        corners = [(start, ys[branch.before or branch]), (start, y), (end, y)]
        if corners[0] != corners[-1]:
            self._panel.wire(*dict.fromkeys(corners))
        if branch in self._marked:
            for (x0, y0), (x1, y1) in pairwise(corners):
                size = (abs(x1 - x0) + 2 * _HEAVY, abs(y1 - y0) + 2 * _HEAVY)
                self._panel.rectangle(((x0 + x1) / 2, (y0 + y1) / 2), size, INK)
        above, below = self._labels.get(branch, ([], []))
        if above:
            self._panel.write(above, (start + INSET + 1, y - text.height(above) / 2 - 1), "left")
        if below:
            self._panel.write(below, (start + INSET + 1, y + text.height(below) / 2 + 1), "left")
        if branch.question():
            self._panel.shapes.append(Shape("circle", [(end, y)], INK, radius=1.2))
        if branch.onward and branch.onward[0] not in self._shown:
            self._draw_arrow((end, y), _MARGIN / 4)
        if branch.onward and branch.onward[-1] not in self._shown:
            self._draw_arrow((end, y), bottom)

    def _draw_arrow(self, fork: Point, tip: float) -> None:
        """Add a line from a fork up or down to rows that are not drawn."""
        x, y = fork
        base = tip + (6 if tip < y else -6)
        self._panel.wire(fork, (x, base))
        self._panel.shapes.append(Shape("polygon", [(x - 3, base), (x + 3, base), (x, tip)], INK))

    def notes(self) -> Iterator[str]:
        """What the figures and the marks of this panel mean."""
        forks, figures, _, on_frequencies = self._tree
        if figures.given_the_way:
            yield _CONDITIONAL
            if any(branch.step and branch not in figures.given_the_way for branch in self.branches):
                yield "A fork that cannot be reached has no figures."
        elif figures.refusal:
            yield f"The branches have no probabilities: {figures.refusal}."
        yield from on_frequencies
        if any(not self._is_whole(fork) for column in self._columns for fork in column):
            yield _NOT_WHOLE
        if any(ending.is_unsafe for ending in self._endings.values()):
            yield "An end state in a frame is one that is not named as safe."
        if self._marked and self._scene.target:
            yield f"The heavy line leads to `{title_of(self._scene.target)}`."
        if len(self.branches) < len(forks.branches):
            yield "An arrow leads to the rows before or after these."
        if self._others:
            yield "A branch with a name asks about that, and not about the head of its column:"
        for question in self._others:
            lines = head_lines(self._scene, question, forks.wordings[question])
            name = title_of(question)
            if about := "; ".join(line.text for line in lines if line.text != name):
                yield f"{name}: {about}"

    def _is_whole(self, fork: Branch) -> bool:
        """Whether exactly one branch of `fork` is taken, as can be told from their steps."""
        steps = {onward.step for onward in fork.onward if onward.step}
        question = fork.question()
        if question is None or len(steps) < len(fork.onward) or any(step.question != question for step in steps):
            return False
        if len(steps) == 2 and all(step.opposite() in steps for step in steps):
            return True
        states = self._scene.values.specification.states(question)
        return {(step.state, step.negated) for step in steps} == {(state, False) for state in states}
