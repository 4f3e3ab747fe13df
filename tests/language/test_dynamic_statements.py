import pickle

import reliab

TEXT = """\
event a = 0.1
event b = 0.2
event c = repairable(0.001, 0.1)

gate g = spare(a, b) or pand(a, b) or strict_por(b, a)

trigger c and g: a, b, probability = 0.3, ordered = true "A surge"

in_order a, b

exclusive a, b

crew fitters: size = 1, repairs = [c]
"""


def test_they_are_written_and_pickled_as_they_were_read(tmp_path):
    pickle.loads(pickle.dumps(reliab.loads(TEXT))).convert(tmp_path / "out.rel")
    assert (tmp_path / "out.rel").read_text("utf-8") == TEXT


def test_their_words_are_still_names():
    words = ["spare", "pand", "por", "trigger", "in_order", "exclusive", "crew"]
    text = "".join(f"event {word} = 0.5\n" for word in words) + f"gate g = {' and '.join(words)}"
    assert reliab.loads(text).probability("g") == 0.5 ** len(words)
