"""A batch of states in the course of a change, and the little logic on their rows. `layout.py` says what those hold."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from reliab.compiler.clusters.elements import NONE
from reliab.engines.clusters.layout import TRUE
from reliab.laws.quantities import Array


@dataclass
class Change:
    """States before (`old`) and after (`new`) one move each, as columns. With `is_start`, the move is the start itself.

    A column may be split into alternatives. `move` has the move that each column came from, and `winner` the gate
    that won a race in it, if any.
    """

    old: Array
    new: Array
    is_start: bool = False
    move: Array = field(init=False)
    winner: Array = field(init=False)
    stayed_awake: dict[int, Array] = field(default_factory=dict)  # by unit

    def __post_init__(self) -> None:
        self.move = np.arange(self.new.shape[1])
        self.winner = np.full(self.new.shape[1], NONE)

    def select(self, columns: Array) -> None:
        """Keep these columns, each as often as it is listed."""
        self.old, self.new = self.old.take(columns, axis=1), self.new.take(columns, axis=1)
        self.move, self.winner = self.move[columns], self.winner[columns]
        self.stayed_awake = {unit: marks[columns] for unit, marks in self.stayed_awake.items()}


class Unordered(Exception):
    """The `elements` act at one instant, and their order is left open. `race` says that they are spare gates."""

    def __init__(self, elements: Sequence[int], race: bool) -> None:
        super().__init__()
        self.elements = list(dict.fromkeys(elements))
        self.race = race


def is_true(status: Array) -> Array:
    return np.asarray(status & TRUE != 0)


def status_of(true: Array, final: Array) -> Array:
    return np.asarray(true.view(np.uint8) + 2 * final.view(np.uint8))


def any_of(marks: Sequence[Array]) -> Array:
    return np.array(reduce(np.logical_or, marks))


def all_of(marks: Sequence[Array]) -> Array:
    return np.array(reduce(np.logical_and, marks))
