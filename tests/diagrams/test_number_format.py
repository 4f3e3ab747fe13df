"""One format serves all the figures of a picture."""

import pytest

import reliab
from reliab.diagrams.number_format import NumberFormat, format_for

from support.pictures import Picture


@pytest.mark.parametrize(
    ("value", "complement", "decimal", "with_exponent"),
    [
        (0.0, 1.0, "0", "0"),
        (1.0, 0.0, "1", "1"),
        (0.02, 0.98, "0.0200", "2.00e-2"),
        (0.099996, 0.900004, "0.100", "1.00e-1"),
        (0.9994, 0.0006, "0.999", "9.99e-1"),
        (0.9996, 0.0004, "1 - 0.000400", "1 - 4.00e-4"),
        (1.0, 3e-30, "1 - 3.00e-30", "1 - 3.00e-30"),
    ],
)
def test_only_what_is_exactly_0_or_1_reads_so(value, complement, decimal, with_exponent):
    assert NumberFormat(False).probability(value, complement) == decimal
    assert NumberFormat(True).probability(value, complement) == with_exponent


def test_large_numbers_keep_three_digits():
    assert [NumberFormat().number(value) for value in (1, 12.345, 12345)] == ["1.00", "12.3", "12300"]


def test_one_small_number_gives_all_an_exponent(tmp_path):
    assert not format_for([0, 0.0001, 1]).with_exponents
    model = reliab.loads("event a = 0.02; event b = 0.03; event c = 0.0012; gate g = a or b; gate top = g and c")
    assert {"0.0200", "0.0300", "0.0494"} <= Picture(model, tmp_path, "g").words
    assert {"2.00e-2", "1.20e-3", "4.94e-2", "5.93e-5"} <= Picture(model, tmp_path).words
