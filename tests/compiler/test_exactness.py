"""The compiler's promise, shown by enumerating every state of generated models."""

from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from small_models import feasible_answers, ground_states, optimal_answers, small_models

from loadlang.compiler.passes import compile_model, encode_presolved
from loadlang.compiler.presolve import NeverHolds, presolve

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=400)


@seeded
@given(small_models())
def test_ground_states_are_exactly_the_optimal_answers(model):
    optimal = optimal_answers(model)
    assume(optimal)
    qubo = compile_model(model)
    assume(qubo.bqm.num_variables <= 15)
    energy, answers = ground_states(qubo)
    assert qubo.exact
    assert answers == optimal
    value = model.value(min(optimal))
    assert energy == pytest.approx(float(-value if model.sense == "maximize" else value), abs=1e-6)


@seeded
@given(small_models())
def test_presolve_keeps_every_feasible_answer_and_its_value(model):
    try:
        presolved = presolve(model)
    except NeverHolds as refusal:
        assert not feasible_answers(replace(model, constraints=refusal.constraints))
        return
    smaller = presolved.model
    assert {presolved.restore(x): smaller.value(x) for x in feasible_answers(smaller)} == {
        x: model.value(x) for x in feasible_answers(model)
    }


@settings(seeded, max_examples=200)
@given(small_models())
def test_pyqubo_and_numpy_give_the_very_same_bqm(model):
    assume(feasible_answers(model))
    by_pyqubo, by_numpy = compile_model(model).bqm, encode_presolved(presolve(model)).bqm
    assert by_pyqubo == by_numpy
    assert list(by_pyqubo.variables) == list(by_numpy.variables)
    assert all(by_numpy.quadratic.values())
