import reliab
from reliab.model.safe_ends import safe_end_states


def test_only_its_name_makes_an_end_state_safe():
    model = reliab.loads("""
        event warned = 0.9; event escaped = 0.5; event lit = 0.1
        event_tree t {
          sequence a: not warned -> harm
          sequence b: warned, escaped -> OK
          sequence c: warned, not escaped, lit -> safe_shutdown_failed
          sequence d: warned, not escaped, not lit -> `no-damage`
        }""")
    assert safe_end_states(model._specification) == {"OK", "no-damage"}
