"""What the picture of an event tree says."""

from xml.etree import ElementTree

import reliab

from support.common import EXAMPLES


def words(path):
    return [text.strip() for text in ElementTree.parse(path).getroot().itertext() if text.strip()]


def test_a_tree_shows_its_columns_and_its_sequences(tmp_path):
    reliab.load(EXAMPLES / "tank_fire.rel").draw(tmp_path / "a.svg", "rim_fire")
    assert {"No foam", "put_out → minor", "8.94e-1, 0.00179 per year"} <= set(words(tmp_path / "a.svg"))
