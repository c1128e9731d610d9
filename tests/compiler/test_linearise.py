from fractions import Fraction
from itertools import product

import highspy
import pytest
from hypothesis import given, settings
from small_models import small_models
from stage_text import grounded

from loadlang.compiler.linearise import linearise

VARIABLES = "binary a, b\ninteger n in -2..2\ninteger k in 1..3\n"


def value_at(program, values):
    """The best objective over the auxiliary columns, or None if they cannot be filled in."""
    arrays, highs = program.arrays, highspy.Highs()
    highs.silent()
    lower, upper = arrays.lower.copy(), arrays.upper.copy()
    lower[: len(values)] = upper[: len(values)] = values
    highs.addCols(len(lower), arrays.cost, lower, upper, 0, [], [], [])
    highs.changeColsIntegrality(len(lower), range(len(lower)), arrays.is_integer.astype("uint8"))
    matrix = len(arrays.values), arrays.starts, arrays.indices, arrays.values
    highs.addRows(len(program.rows), arrays.row_lower, arrays.row_upper, *matrix)
    if program.sense == "maximize":
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() + program.offset if solved else None


@pytest.mark.parametrize(
    "statements",
    [
        "maximize 3 * a * b - a * n + n * k + 0.5",
        "minimize n^3 - 2 * n^2 * k + a * b * k",
        "maximize a\nrequire c: n * k + a * b >= 1",
        "maximize a\nrequire c: 0.6 * (a + b + n) <= 1.5\nrequire d: k / 3 - a / 7 >= 0.3",
        "maximize a\nrequire c: 0.5 * n + 1.5 * a == 0.5",
        "maximize a\nrequire c: 0.5 * n == 0.25",
        "maximize a\nrequire c: a - a <= -0.5",
        "maximize a\nparity c: 3 * n - a * b + 1 is even\nparity d: k + b is odd",
        "maximize a\nparity c: 2 is odd",
        "maximize n\nsoft c: n + k == 1.5 with cost = 2\nsoft d: a * n >= 1 with cost = 0.5",
        "minimize n\nsoft c: k / 3 <= b with cost = 6\nsoft d: a <= 5 with cost = 1",
    ],
)
def test_every_assignment_keeps_its_feasibility_and_its_value(statements):
    assert_same_at_every_assignment(grounded(VARIABLES + statements))


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(small_models())
def test_generated_models_keep_theirs_too(model):
    assert_same_at_every_assignment(model)


def assert_same_at_every_assignment(model):
    program = linearise(model)
    for values in product(*(range(v.lower, v.upper + 1) for v in model.variables)):
        expected = (
            pytest.approx(model.value(values), abs=1e-5) if model.is_feasible(values) else None
        )
        assert value_at(program, values) == expected, values


def test_by_distance_minimises_the_root_without_products():
    model = grounded(VARIABLES + "minimize (5 * a + 2 * n - k - 0.5)^2")
    program = linearise(model, by_distance=True)
    assert len(program.columns) == len(model.variables) + 2
    for values in ((0, 0, -2, 3), (1, 0, 2, 1)):
        assert value_at(program, values) ** 2 == pytest.approx(model.value(values))


def test_a_fractional_row_is_scaled_to_whole_numbers():
    (row,) = linearise(grounded("binary a, b\nrequire c: 0.6 * a + 1.2 * b <= 1.5")).rows
    assert (row.terms, row.limit, row.scale) == ({0: 1, 1: 2}, 2, Fraction(5, 3))


def test_a_row_is_left_alone_where_whole_numbers_would_be_enormous():
    model = grounded("binary x[k in 1..60]\nrequire c: sum(x[k] / k for k in 1..60) <= 2")
    (row,) = linearise(model).rows
    assert (row.scale, row.terms[6]) == (1, Fraction(1, 7))
