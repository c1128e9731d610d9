from itertools import product

import pytest
from small_models import model_of, rule

from loadlang.compiler.grounding import ground
from loadlang.compiler.scope import Scope
from loadlang.compiler.structure import find_structure
from loadlang.dsl.loader import load_program
from loadlang.dsl.source import Source


def structure_of(statements):
    program = load_program(Source("s.load", f"stage s {{\n{statements}\n}}"), read=None)
    model = ground(Scope(program), "s")
    return model, find_structure(model)


def labels(model, groups):
    return [model.constraints[group.constraint].label for group in groups]


@pytest.mark.parametrize(
    ("terms", "relation", "limit", "recognised"),
    [
        ([1, 1, 1], "<=", 1, True),
        ([3, 3, 3], "<=", 5, True),
        ([-2, -2, -2], ">=", -2, True),
        (["1/2", "1/2", "1/2"], "==", "1/2", True),
        ([1, 1, -1], "==", 0, True),
        ([-1, -1, 1], ">=", 0, True),
        ([1, 1, 1], "<=", 2, False),
        ([1, 1, 1], ">=", 1, False),
        ([1, 1, -1], ">=", 0, False),
        ([1, 1, -2], "<=", 0, False),
        ([1, 1, 1], "odd", 0, False),
        ({(0,): 1, (1, 2): 1}, "<=", 1, False),
    ],
)
def test_an_item_is_recognised_by_what_it_allows(terms, relation, limit, recognised):
    model = model_of(3, [], rule("c", terms, relation, limit))
    items = find_structure(model).items
    assert bool(items) == recognised
    for item, answer in product(items, filter(model.is_feasible, product((0, 1), repeat=3))):
        assert item.required <= sum(answer[i] for i in item.variables) <= 1


def test_soft_constraints_and_integers_make_no_item():
    assert not find_structure(model_of(2, [], rule("c", [1, 1], "<=", 1, cost=1))).items
    assert not find_structure(model_of([(0, 1), (-1, 1)], [], rule("c", [1, 1], "<=", 1))).items


def test_an_assignment_has_items_and_slots_and_overlapping_rules_are_neither():
    model, structure = structure_of("""
        binary x[u in 1..2, p in 1..3]
        exclusive overlap[p in 1..2]: x[u, q] for u in 1..2, q in p..p + 1
        exclusive room[p in 1..3]: x[u, p] for u in 1..2
        require placed[u in 1..2]: sum(x[u, p] for p in 1..3) == 1
    """)
    assert labels(model, structure.items) == ["placed[1]", "placed[2]"]
    assert labels(model, structure.slots) == ["room[1]", "room[2]", "room[3]"]
    assert structure.places == (0, 1, 2, 0, 1, 2)


def test_items_are_tied_by_a_switch_and_by_a_reward_for_sharing_a_place():
    model, structure = structure_of("""
        binary x[l in 1..2, p in 1..2], flies
        maximize x[1, 1] * x[2, 1] + x[1, 1] * x[2, 2] - x[1, 2] * x[2, 2]
        require placed[l in 1..2]: sum(x[l, p] for p in 1..2) == flies
    """)
    ties = {tuple(model.variables[i].label for i in tie) for tie in structure.ties}
    assert ties == {("x[1,1]", "flies"), ("x[2,1]", "flies"), ("x[1,1]", "x[2,1]")}
