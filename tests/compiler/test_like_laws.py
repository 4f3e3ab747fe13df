"""Laws that are written alike are worked out once, unless they differ in what their text does not show."""

import reliab
from reliab.model.arithmetic import evaluation

from support.common import close


def test_like_laws_are_worked_out_once(monkeypatch):
    applied, apply = [], evaluation._apply_law
    monkeypatch.setattr(evaluation, "_apply_law", lambda *arguments: applied.append(1) or apply(*arguments))
    laws = "\n".join(f"event e{i} = repairable(0.01 per hour, mttr = {1 + i // 3} hours)" for i in range(4))
    model = reliab.loads(f"mission 1 year\n{laws}\ngate top = e0 and e1 and e2 and e3")
    applied.clear()
    assert model.probability("top") == close((1 / 101) ** 3 * 2 / 102)
    assert len(applied) == 2


def test_like_laws_are_drawn_apart():
    law = "exponential(uniform(0 per hour, 2e-6 per hour))"
    model = reliab.loads(f"mission 1 hour\nevent a = {law}\nevent b = {law}\ngate top = a and b")
    mean = model.uncertainty("top", samples=4000, seed=1).mean.value
    assert mean == close(1e-12, 0.06)  # one draw for both gives 4/3 of it
