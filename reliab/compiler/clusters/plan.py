"""Which parts of a question are solved as chains, and what the rest of it sees of them.

1. The *seeds* are the dynamic gates under the question, and the events whose failure or repair depends on others.
2. All that they need is built as elements. Each connected set of those is a cluster.
3. An ordinary gate whose inputs all come from one cluster is taken into it, since that makes no new states and lets the
   chain forget more. A gate that has several inputs from one cluster, among others, takes only their count from it.
4. What the remaining definitions then ask of a cluster are its outputs.

A trigger needs no chain where neither its source nor its dependent recovers, and nothing cares which came first. The
dependent is then the OR of its own failure and the trigger, whatever their laws.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from reliab.compiler.clusters.building import Builder, LifeReader, as_condition
from reliab.compiler.clusters.elements import Cluster, Fixed, Part
from reliab.compiler.clusters.like_parts import like_parts
from reliab.compiler.clusters.lives import Lives, life_of
from reliab.compiler.clusters.terms import Lasting, count_of, crew_size, is_monotone
from reliab.compiler.values import Values
from reliab.errors import ResourceLimitError, name_list
from reliab.model.definitions import Event, Gate, Path
from reliab.model.dynamic import Crew, Trigger
from reliab.model.inspection import standby_laws
from reliab.model.shorthand import number
from reliab.model.spelling import spell
from reliab.model.terms import DYNAMIC_OPERATORS, Disconnected, Formula, Operation, Reference
from reliab.watch import tick

_MOST_CONDITIONS = 8  # of one cluster; it is solved once for each combination of their values


class Group(NamedTuple):
    """The `outputs` of one cluster, and the `conditions` that it reads from the graph."""

    outputs: list[Formula]
    conditions: list[Formula]


class Plan:
    """How to lower `formulas`. The terms in `taken_in` go into chains too; with `all_chains`, all triggers.
    `kept_out` is as for `Builder`.

    `order` has the names to lower, each after those that it needs. `outputs` has the group and the position in it of
    each term that a chain works out. `instead` has the formula to lower in place of some gates. `triggered` has the
    triggers of each event that needs no chain for them.
    """

    def __init__(
        self,
        values: Values,
        formulas: Sequence[Formula],
        taken_in: Sequence[Formula] = (),
        all_chains: bool = False,
        read_life: LifeReader = life_of,
        kept_out: Collection[Formula] = (),
    ) -> None:
        self.order: list[str] = []
        self.groups: list[Group] = []
        self.outputs: dict[Formula, tuple[int, int]] = {}
        self.instead: dict[Formula, Formula] = {}
        self.triggered: dict[str, list[Trigger]] = {}
        self._values = values
        self._specification = values.specification
        self._all_chains = all_chains
        self._read_life = Lives(read_life, values)
        self._kept_out = kept_out
        self._lasting = Lasting(values)
        self._under_sources: dict[str, set[str] | None] = {}  # by trigger; None if its source can recover
        self._waiting_for_crews: dict[str, set[str]] = {}
        self._users: dict[Formula, list[Formula]] = {}
        self._homes: dict[Formula, int] = {}  # the cluster that can work out each term
        self._conditions: dict[int, list[Formula]] = {}  # by cluster
        self._group_of: dict[int, int] = {}  # by cluster

        outside = self._inputs_first(formulas)
        self._find_clusters([*(term for term in outside if self._is_seed(term)), *taken_in])
        self._core = set(self._homes)
        for term in outside:
            self._absorb(term)
        self._leave_out_gates_over_outputs(formulas)
        for term in self._inputs_first(formulas, final=True):
            if term in self._homes:
                self._add_output(term)
            if isinstance(term, Reference) and term.state is None and term.name in self._specification.inputs:
                self.order.append(term.name)

    def clusters(self, group: Group, values: Values | None = None) -> Iterator[tuple[tuple[bool, ...], Cluster]]:
        """The cluster of `group` under each combination of values of its conditions.

        `values` may take the place of the plan's own, if they differ only in an event of the cluster that is forced.
        """
        values = values or self._values
        if len(group.conditions) > _MOST_CONDITIONS:
            raise ResourceLimitError(
                f"the dynamic gates under `{spell(group.outputs[0])}` read {len(group.conditions)} tables and their "
                f"causes, and the limit is {_MOST_CONDITIONS}: {name_list(list(map(spell, group.conditions)), most=4)}"
            )
        for combination in product((False, True), repeat=len(group.conditions)):
            assumed = dict(zip(group.conditions, combination, strict=True))
            builder = Builder(values, assumed, read_life=self._read_life)
            outputs = builder.build(group.outputs)
            if copies := like_parts(builder, outputs):
                builder = Builder(values, assumed, copies, self._read_life)
            yield combination, builder.cluster(group.outputs)

    def builder(self, assumed: Mapping[Formula, bool | None] | None = None) -> Builder:
        """A builder that reads the model as this plan does."""
        return Builder(self._values, assumed, read_life=self._read_life, kept_out=self._kept_out)

    def in_chains(self) -> dict[str, int]:
        """The name of all that a chain works out, each with its group."""
        homes = {
            term.name: home for term, home in self._homes.items() if isinstance(term, Reference) and not term.state
        }
        return {name: self._group_of[home] for name, home in homes.items() if home in self._group_of}

    def gates_above(self, group: Group) -> list[Formula]:
        """The ordinary gates outside a cluster that take its outputs, and could be taken into it."""
        above: dict[Formula, None] = {}
        for output in group.outputs:
            for user in self._users.get(output, ()):
                if (isinstance(user, Operation) and is_monotone(user, self._values)) or (
                    isinstance(user, Reference) and user.name in self.triggered
                ):
                    above[user] = None
        return list(above)

    # The walk.

    def _inputs_first(self, formulas: Iterable[Formula], final: bool = False) -> list[Formula]:
        """The terms under `formulas` that the graph would lower, each after its inputs. It stops at chains."""
        inputs = self._final_inputs if final else self._inputs
        order: list[Formula] = []
        seen: set[Formula] = set()
        stack: list[tuple[Formula | None, Iterator[Formula]]] = [(None, iter(formulas))]
        while stack:
            user, terms = stack[-1]
            for term in terms:  # it resumes where it broke off
                if final and user is not None:
                    self._users.setdefault(term, []).append(user)
                if term not in seen:
                    tick()
                    seen.add(term)
                    stack.append((term, iter(inputs(term))))
                    break
            else:
                stack.pop()
                if user is not None:
                    order.append(user)
        return order

    def _inputs(self, term: Formula) -> Sequence[Formula]:
        """What `term` is made of, unless it is a seed."""
        if self._is_seed(term):
            return ()
        if isinstance(term, Operation):
            return term.operands
        if isinstance(term, Disconnected):
            return (term.network,)
        if not isinstance(term, Reference):
            return ()
        if term.state is not None:
            return (Reference(term.name),)
        definition = self._specification.definitions[term.name]
        if term.name in self._values.forced and not isinstance(definition, Trigger):  # of which it is the toss
            return ()
        if not isinstance(definition, Event):
            return definition.formulas()
        triggers = self._triggers_of(term.name)
        return [each.source if each.probability is None else Reference(each.name) for each in triggers]

    def _final_inputs(self, term: Formula) -> Sequence[Formula]:
        """What the graph needs for `term`, now that the clusters are known."""
        if term in self._homes:
            return self._conditions.get(self._homes[term], ())
        is_free = isinstance(term, Reference) and term.state is None and term.name not in self._values.forced
        if is_free and isinstance(term, Reference) and (triggers := self._triggers_of(term.name)):
            self.triggered[term.name] = triggers
        return self._inputs(self.instead.get(term, term))

    # Seeds.

    def _triggers_of(self, name: str) -> list[Trigger]:
        rules = [self._specification.definitions[rule] for rule in self._specification.coupling.rules.get(name, ())]
        return [rule for rule in rules if isinstance(rule, Trigger)]

    def _is_seed(self, term: Formula) -> bool:
        if isinstance(term, Operation):
            return term.operator in DYNAMIC_OPERATORS
        coupling = self._specification.coupling
        if not isinstance(term, Reference) or term.state is not None or term.name not in coupling.ties:
            return False
        event = self._specification.definitions[term.name]
        if not isinstance(event, Event) or event.name in self._values.forced:
            return False
        if term in coupling.standby.sleeping_in and standby_laws(
            self._specification.through_parameters(event.probability)
        ):
            return True
        return any(self._needs_a_chain(event.name, rule) for rule in coupling.rules.get(event.name, ()))

    def _needs_a_chain(self, event: str, rule_name: str) -> bool:
        """Whether a rule's effect on `event` cannot be written as an ordinary gate."""
        rule = self._specification.definitions[rule_name]
        if isinstance(rule, Crew):
            if rule_name not in self._waiting_for_crews:
                never_waiting = crew_size(rule, self._values)
                self._waiting_for_crews[rule_name] = {each.name for each in rule.repairs[never_waiting:]}
            return event in self._waiting_for_crews[rule_name]
        if not isinstance(rule, Trigger) or self._all_chains:
            return True
        if rule_name not in self._under_sources:
            cone = self._specification.cone([rule.source])
            self._under_sources[rule_name] = set(cone) if self._lasting.formula(rule.source, cone) else None
        under_source = self._under_sources[rule_name]
        return under_source is None or event in under_source or not self._lasting.variable(event)

    # Clusters.

    def _find_clusters(self, seeds: Sequence[Formula]) -> None:
        """Give a home to each term that the `seeds` need."""
        builder = self.builder()
        builder.build(seeds)
        # An event under a condition belongs to the graph, so a cluster must read it from there too.
        under_conditions = set(self._inputs_first(builder.conditions.keys() - map(as_condition, self._kept_out)))
        built = [(term, builder.elements[at]) for term, at in builder.position.items() if term in under_conditions]
        if shared := [term for term, element in built if isinstance(element, Part) and term not in builder.conditions]:
            events = [term for term in shared if isinstance(term, Formula)]
            builder = self.builder(dict.fromkeys(events, True))
            builder.build(seeds)
        conditions = {position: term for term, position in builder.conditions.items()}
        apart = {at for at, element in enumerate(builder.elements) if isinstance(element, Fixed)} | conditions.keys()
        neighbours: list[list[int]] = [[] for _ in builder.elements]
        for position, element in enumerate(builder.elements):
            for needed in element.needs() if position not in apart else ():
                neighbours[position].append(needed)
                neighbours[needed].append(position)
        home_of: dict[int, int] = {}
        for first in [builder.position[seed] for seed in seeds]:
            stack = [first]
            while stack:
                position = stack.pop()
                if position in conditions:
                    self._conditions[first] = list(
                        dict.fromkeys([*self._conditions.get(first, ()), conditions[position]])
                    )
                elif position not in home_of and position not in apart:
                    home_of[position] = first
                    stack += neighbours[position]
        for term, position in builder.position.items():
            if isinstance(term, Formula) and position in home_of and term not in under_conditions:
                self._homes[term] = home_of[position]

    def _absorb(self, term: Formula) -> None:
        """Take an ordinary gate into the cluster of its inputs; or if there are several, regroup those."""
        if term in self._homes:
            return
        if isinstance(term, Reference) and term.state is None and term.name not in self._values.forced:
            definition = self._specification.definitions[term.name]
            if isinstance(definition, Gate | Path) and definition.formulas()[0] in self._homes:
                self._homes[term] = self._homes[definition.formulas()[0]]
        if not isinstance(term, Operation) or not is_monotone(term, self._values):
            return
        by_home: dict[int, list[Formula]] = {}
        for operand in term.operands:
            if operand in self._homes:
                by_home.setdefault(self._homes[operand], []).append(operand)
        others = [operand for operand in term.operands if operand not in self._homes]
        if len(by_home) == 1 and not others:
            self._homes[term] = next(iter(by_home))
        elif any(len(operands) > 1 for operands in by_home.values()):
            self.instead[term] = self._regrouped(term, by_home, others)

    def _regrouped(self, gate: Operation, by_home: dict[int, list[Formula]], others: list[Formula]) -> Operation:
        """`gate` with the inputs from each cluster replaced by `atleast(1, ...)`, `atleast(2, ...)` and so on.

        As many of those are true as of the inputs themselves. The ones that can make no difference are left out.
        """
        needed, total = count_of(gate, self._values), len(gate.operands)
        inputs = list(others)
        count = needed
        for home, operands in by_home.items():
            if len(operands) == 1:
                inputs += operands
                continue
            fewest = max(1, needed - (total - len(operands)))  # with fewer, the other inputs cannot make up the count
            counts = range(fewest, min(needed, len(operands)) + 1)
            steps = [Operation("atleast", tuple(operands), number(k), place=gate.place) for k in counts]
            self._homes |= dict.fromkeys(steps, home)
            inputs += steps
            count -= fewest - 1
        return Operation("atleast", tuple(inputs), number(count), place=gate.place)

    def _leave_out_gates_over_outputs(self, formulas: Sequence[Formula]) -> None:
        """Give back to the graph each gate that was taken in, if all its inputs are asked for anyway."""
        asked = set(formulas)
        if len(asked) < 2:
            return
        for term in self._inputs_first(formulas):
            if term not in self._core and all(each in asked for each in self._inputs(term)):
                self._homes.pop(term, None)
                self.instead.pop(term, None)
                if isinstance(term, Operation):
                    asked.add(term)

    def _add_output(self, term: Formula) -> None:
        home = self._homes[term]
        if home not in self._group_of:
            self._group_of[home] = len(self.groups)
            self.groups.append(Group([], self._conditions.get(home, [])))
        outputs = self.groups[self._group_of[home]].outputs
        self.outputs[term] = self._group_of[home], len(outputs)
        outputs.append(term)
