"""No request fails on text that is being typed, and none points outside it."""

import random
from contextlib import suppress

import pytest

import reliab
from reliab.editor import completion, faults, navigation, numbers, renaming
from reliab.editor.texts import Stretch

from support.common import EXAMPLES
from support.editing import offset_of, opened, position_of
from support.whole_models import LONGER

SAMPLE = """\
title "T"; mission 1 year
component C(s, n = 2) “😀” {
  for i in 1 to n { gate o[i] = s }
}
event `a b` = 0.1 source "S" # e\u0301
part r[1] = C(s = `a b`)\r
node w [x, y] = [0.5, 0.5]
defense d { layer l: stops = 0.9 }
network n { a -- 1: down = d.l }
common_cause g [u, v] { total = 0.1, beta = 0.1 }
event_tree t { sequence q: w is x -> z }
query series(r[*].o[*], `g.u`)
"""


def stretches(found):
    if isinstance(found, Stretch):
        yield found
    elif isinstance(found, navigation.Heading):
        assert found.whole.start <= found.own.start <= found.own.end <= found.whole.end
        yield from stretches([found.whole, found.children])
    elif isinstance(found, tuple | list):
        for each in found:
            yield from stretches(each)


def ask_everything(text, offset):
    snapshot, file, _ = opened(text)
    cursor = file, position_of(text, offset)
    subject = navigation.subject_at(snapshot, *cursor)
    found = [
        faults.findings(snapshot, file).faults,
        navigation.definitions(snapshot, *cursor),
        navigation.references(snapshot, *cursor, True),
        navigation.outline(snapshot, file),
        navigation.formatting(snapshot, file),
        completion.completions(snapshot, *cursor, {})[0],
        subject and [subject, numbers.hover(snapshot, subject), numbers.definitions_elsewhere(snapshot, subject)],
    ]
    with suppress(reliab.ReliabError):
        found.append(renaming.rename(snapshot, *cursor, "fresh"))
    for _, start, end in stretches(found):
        assert start <= end
        assert [position_of(text, offset_of(text, each)) for each in (start, end)] == [start, end], text


@pytest.mark.slow
def test_every_prefix():
    for length in range(len(SAMPLE) + 1):
        ask_everything(SAMPLE[:length], length)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2 * LONGER))
def test_random_deletions(seed):
    chance = random.Random(seed)
    examples = sorted(EXAMPLES.glob("*.rel"))
    for _ in range(25):
        text = SAMPLE if chance.random() < 0.6 else chance.choice(examples).read_text(encoding="utf-8").replace("|", "")
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(text))
            text = text[:at] + text[at + chance.choice([1, 1, 2, 5, 30]) :]
        ask_everything(text, min(at, len(text)))
