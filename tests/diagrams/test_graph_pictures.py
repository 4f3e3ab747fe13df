"""What the pictures of networks, Markov chains and defenses show."""

import random

import numpy as np
import pytest

import reliab
from reliab.diagrams import graph_panels
from reliab.diagrams.arrowheads import traced
from reliab.diagrams.graph_panels import Arrow, Node, graph_panel
from reliab.diagrams.text import Line

from support.common import EXAMPLES
from support.pictures import Picture


@pytest.mark.parametrize(
    ("example", "target", "shown"),
    [
        ("flood_roads", "valley", {"village", "time 12", "down 0.0850", "river is flood"}),
        ("standby", "generators", {"both", "start", "9.80e-4 /h", "1.03e-3"}),
        ("layered_defense", "plant", {"stops 0.900 unless disabled", "stops 0.500"}),
    ],
)
def test_networks_chains_and_defenses(tmp_path, example, target, shown):
    assert shown <= Picture(reliab.load(EXAMPLES / f"{example}.rel"), tmp_path, target).words


def test_the_time_of_a_link_keeps_its_digits(tmp_path):
    assert "time 1234.5" in Picture(reliab.loads("network n { a -- b: time = 1234.5 }"), tmp_path, "n").words


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 3, 11, 16, 27])
def test_no_two_way_link_ends_on_an_arrowhead(monkeypatch, seed):
    pick = random.Random(seed)
    count = pick.randint(3, 8)
    nodes = [Node(f"n{i}", [Line(f"n{i}", bold=True)], {}) for i in range(count)]
    pairs = [(a.name, b.name) for a in nodes for b in nodes if a != b]
    pairs = pick.sample(pairs, min(len(pairs), pick.randint(count, 2 * count + 2)))
    arrows = [Arrow(a, b, [Line("time 12", 9)] * (seed % 2), pick.random() < 0.4) for a, b in pairs]

    clear = graph_panels.clear_arrowheads
    monkeypatch.setattr(graph_panels, "clear_arrowheads", lambda _: None)
    panel = graph_panel("net", nodes, arrows)
    ends = np.array([edge.points[end] for edge in panel.edges if not edge.arrow_tip for end in (0, -1)])
    one_way = [traced(edge) for edge in panel.edges if edge.arrow_tip]

    def tips():
        return [edge.arrow_tip for edge in panel.edges if edge.arrow_tip] + [head.points[0] for head in panel.shapes]

    clear(panel)
    assert len(tips()) == len(one_way)
    assert min(np.linalg.norm(ends - tip, axis=1).min() for tip in tips()) > 4
    for head in panel.shapes:  # it lies on a one-way link, and points along it
        tip, base = head.points[0], np.mean(head.points[1:], axis=0)
        offsets = [[np.linalg.norm(line - point, axis=1) for point in (tip, base)] for line in one_way]
        assert any(a.min() < 0.1 and b.min() < 0.1 and a.argmin() > b.argmin() for a, b in offsets)
