from fractions import Fraction
from random import Random

import pytest
from small_models import feasible_answers, model_of, rule

from loadlang.compiler.presolve import NeverHolds, presolve

POUND = Fraction("0.45359237")


def rules_of(presolved):
    return {
        c.label: (list(c.body.terms.values()), c.relation, c.limit)
        for c in presolved.model.constraints
    }


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ((["0.6"] * 4, "<=", "1.5"), ([1] * 4, "<=", 2)),
        (([4, 4, 4, 4], ">=", 5), ([1] * 4, ">=", 2)),
        ((["238.5", 125, 96, 88], "<=", 334 + Fraction(1, 2)), ([477, 250, 192, 176], "<=", 669)),
        (([5, 7, 11, 13], "<=", 22), ([5, 7, 11, 13], "<=", 20)),
        (([5, 7, 11, 13], ">=", 14), ([5, 7, 11, 13], ">=", 16)),
        (([3, 4, 5, 4], "<=", 6), ([1, 1, 1, 1], "<=", 1)),
        (([2, 4, 6, 2], "==", 6), ([1, 2, 3, 1], "==", 3)),
        (({(0,): 3, (1,): 2, (2,): -1, (3,): 1, (): 1}, "even"), ([1, 1, 1], "odd", 0)),
    ],
)
def test_a_constraint_takes_its_smallest_whole_form(written, expected):
    assert rules_of(presolve(model_of(4, [], rule("c", *written)))) == {"c": expected}


def test_an_even_count_lowers_an_odd_limit():
    model = model_of(6, [], rule("bay", [125] * 6, "<=", 700), rule("pairs", [1] * 6, "even"))
    assert rules_of(presolve(model))["bay"] == ([1] * 6, "<=", 4)


@pytest.mark.parametrize(("limit", "binds"), [(11, True), (12, False)])
def test_a_uld_that_can_stand_two_ways_weighs_only_once(limit, binds):
    ways = rule("one_way[a]", [1, 1], "<=", 1), rule("one_way[b]", [0, 0, 1, 1], "<=", 1)
    model = model_of(4, [], rule("payload", [5, 5, 7, 7], "<=", limit), *ways)
    assert ("payload" in rules_of(presolve(model))) == binds


def test_a_soft_limit_is_scaled_with_its_cost_and_never_rounded():
    presolved = presolve(model_of(2, [], rule("c", [2, 2], "<=", "0.5", cost=6)))
    assert rules_of(presolved) == {"c": ([4, 4], "<=", 1)}
    assert presolved.model.constraints[0].cost == 3


def test_one_forced_variable_settles_a_chain_and_what_reads_it():
    size = 2000
    chain = [rule(f"needs[{i}]", {(i,): 1, (i + 1,): -1}, "<=") for i in range(size - 1)]
    heavy = rule("payload", {(size - 1,): 9, (size,): 1, (size + 1,): 1}, "<=", 1)
    presolved = presolve(model_of(size + 2, [1] * (size + 2), *chain, heavy))
    assert rules_of(presolved) == {"payload": ([1, 1], "<=", 1)}
    assert presolved.restore((1, 0)) == (0,) * size + (1, 0)


def test_an_integer_is_narrowed_to_what_its_constraints_allow():
    model = model_of([(0, 1000)], [1], rule("c", [3], "<=", 22), rule("p", [1], "even"))
    (variable,) = presolve(model).model.variables
    assert (variable.lower, variable.upper) == (0, 6)


def test_bounds_that_chase_each_other_are_left_for_the_solver():
    chase = rule("a", [1, -1], "<=", -1), rule("b", [-1, 1], "<=", -1)
    assert set(rules_of(presolve(model_of([(0, 10**12)] * 2, [], *chase)))) == {"a", "b"}


@pytest.mark.parametrize(
    ("written", "why"),
    [
        ((["0.5", 1], ">=", 2), "must be at least 2, but is at most 1.5"),
        (([2, 4], "==", 3), "must be exactly 3, but steps over that value"),
        (([], ">=", 1), "has no variable left"),
        (([2, 4], "odd"), "is always even"),
    ],
)
def test_a_constraint_that_never_holds_says_why(written, why):
    with pytest.raises(NeverHolds, match=why):
        presolve(model_of(2, [], rule("c", *written)))


def test_every_impossible_family_is_reported_once():
    rules = [rule(label, [1], ">=", 2) for label in ("a[1]", "a[2]", "b")]
    with pytest.raises(NeverHolds) as refusal:
        presolve(model_of(1, [], *rules))
    first, second = (diagnostic.message for diagnostic in refusal.value.diagnostics)
    assert "`a[1]`" in first and "1 more of `a`" in first and "`b`" in second


def test_a_conflict_names_its_causes_and_no_bystander():
    rules = rule("on", [1], ">=", 1), rule("apart", [0, 0, 1], ">=", 1)
    rules += rule("follows", [1, -1], "<="), rule("one_of", [1, 1], "<=", 1)
    with pytest.raises(NeverHolds) as refusal:
        presolve(model_of(3, [], *rules))
    assert {c.label for c in refusal.value.constraints} == {"on", "follows", "one_of"}


def test_only_a_family_that_never_binds_at_all_gets_a_warning():
    limits = {"some[1]": 5, "some[2]": 1, "none[1]": 5, "none[2]": 2}
    rules = [rule(label, [1, 1], "<=", limit) for label, limit in limits.items()]
    (warning,) = presolve(model_of(2, [], *rules, rule("fixes", [1], "<="))).warnings
    assert warning.message.startswith("`none` never binds")


@pytest.mark.parametrize("seed", range(60))
def test_pounds_beside_kilograms_become_small_numbers_with_the_same_answers(seed):
    random = Random(seed)
    bounds = [random.choice([(0, 1)] * 4 + [(-1, 0), (3, 4)]) for _ in range(random.randint(3, 7))]
    units = [1, POUND, *random.choices([1, POUND, -1, -POUND], k=len(bounds) - 2)]
    weights = [random.randint(1, 900) * unit for unit in units]
    limit = round(sum(w * (sum(ends) / 2) for w, ends in zip(weights, bounds, strict=True)))
    model = model_of(bounds, [], rule("c", weights, random.choice(["<=", ">="]), limit))
    presolved = presolve(model)
    assert list(map(presolved.restore, feasible_answers(presolved.model))) == feasible_answers(
        model
    )
    assert all(abs(c) < 10**6 for sizes, _, _ in rules_of(presolved).values() for c in sizes)
