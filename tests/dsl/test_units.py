from fractions import Fraction

import pytest

from loadlang.dsl.units import WorkingUnits


@pytest.mark.parametrize(
    ("value", "unit", "converted"),
    [
        (Fraction(4, 2), "kg", 2),
        (Fraction(3, 2), "t", 1500),
        (1, "lb", Fraction("0.45359237")),
        (Fraction("11.82"), "m", Fraction(59100, 127)),
        (1, "ft3", 1728),
        (90, "s", Fraction(3, 2)),
        (25, "%MAC", Fraction(1, 4)),
    ],
)
def test_conversion_is_exact_and_whole_numbers_stay_ints(value, unit, converted):
    result = WorkingUnits("kg", "in", "min").convert(value, unit)
    assert (result, type(result)) == (converted, type(converted))
