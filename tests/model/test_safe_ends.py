import reliab
from reliab.model.safe_ends import safe_end_states


def test_only_its_name_makes_an_end_state_safe():
    model = reliab.loads("""
        event warned = 0.9; event escaped = 0.5; event lit = 0.1
        event_tree t {
          sequence a: not warned -> harm
          sequence b: warned, escaped -> Safe_dispersal
          sequence c: warned, not escaped, lit -> unsafe
          sequence d: warned, not escaped, not lit -> `no-damage`
        }""")
    assert safe_end_states(model._specification) == {"Safe_dispersal", "no-damage"}
