"""Ground models small enough to enumerate: built by hand, or drawn by Hypothesis."""

from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
from hypothesis import strategies as st

from loadlang.compiler.arithmetic import collected
from loadlang.compiler.model import Constraint, Model, Variable
from loadlang.dsl.source import Source, Span

SPAN = Span(Source("small.load"))


def polynomial(terms):
    """From a list of linear coefficients, or from `{monomial: coefficient}`."""
    pairs = terms.items() if isinstance(terms, dict) else (((i,), c) for i, c in enumerate(terms))
    return collected((m, Fraction(c) if isinstance(c, str) else c) for m, c in pairs)


def rule(label, terms, relation, limit=0, **options):
    name = label.partition("[")[0]
    limit = Fraction(limit) if isinstance(limit, str) else limit
    return Constraint(label, name, "require", polynomial(terms), relation, limit, SPAN, **options)


def model_of(bounds, objective, *constraints, sense="maximize"):
    """`bounds` is a number of binary variables, or a `(lower, upper)` for each variable."""
    bounds = [(0, 1)] * bounds if isinstance(bounds, int) else bounds
    variables = tuple(Variable(f"x[{i}]", "x", (i,), SPAN, *ends) for i, ends in enumerate(bounds))
    return Model("small", variables, sense, polynomial(objective), constraints, SPAN)


def feasible_answers(model):
    answers = product(*(range(v.lower, v.upper + 1) for v in model.variables))
    return [answer for answer in answers if model.is_feasible(answer)]


def optimal_answers(model):
    values = {answer: model.value(answer) for answer in feasible_answers(model)}
    best = (max if model.sense == "maximize" else min)(values.values(), default=None)
    return {answer for answer, value in values.items() if value == best}


def ground_states(qubo):
    """The lowest energy of the BQM, and every answer that a state at that energy decodes to."""
    labels = list(qubo.bqm.variables)
    states = (np.arange(2 ** len(labels))[:, None] >> np.arange(len(labels)) & 1).astype(np.int8)
    energies = qubo.bqm.energies((states, labels))
    lowest = states[energies < energies.min() + float(qubo.energy.step) / 4]
    return energies.min(), set(map(tuple, qubo.decode_rows(lowest).tolist()))


def small_models():
    return st.integers(0, 2**32).map(random_model)


def random_model(seed):
    """Most constraints are made to hold at one hidden answer, so that most models are feasible."""
    random = Random(seed)
    ranges = [(0, 1)] * 8 + [(0, 2), (0, 3), (-1, 1), (-2, 1), (1, 2), (2, 2), (-1, 0)]
    integers, packing = random.random() < 0.4, random.random() < 0.4
    bounds = [random.choice(ranges) if integers else (0, 1) for _ in range(random.randint(1, 6))]
    hidden = [random.randint(*ends) for ends in bounds]

    def some_polynomial(coefficients, degree):
        terms = {(i,): random.choice(coefficients) for i in range(len(bounds))}
        for _ in range(random.randint(1, 3) if degree > 1 else 0):
            chosen = random.choices(range(len(bounds)), k=random.randint(2, degree))
            bits = {i for i in chosen if bounds[i] == (0, 1)}
            monomial = tuple(sorted([*bits, *(i for i in chosen if i not in bits)]))
            terms[monomial] = random.choice(coefficients)
        return terms

    def some_constraint(label):
        relation = random.choice(["<="] * (9 if packing else 2) + [">=", "==", "even", "odd"])
        is_parity = relation in ("even", "odd")
        if random.random() < 0.15:
            return rule(label, [random.randint(0, 1) for _ in bounds], "<=", 1)
        if random.random() < 0.15:
            loads = [random.randint(0, 3) for _ in bounds[1:]]
            most = sum(load * upper for load, (_, upper) in zip(loads, bounds[1:], strict=True))
            return rule(label, [-most, *loads], "<=", 0)
        coefficients = random.choice([[0, 1], [0, 1, 1, 2, 3], [0, 0, 1, 1, 4]])
        if not packing:
            coefficients = [c * random.choice([1, 1, -1]) for c in coefficients * 2]
        unit = 1 if is_parity else random.choice([1, 1, 2, Fraction(3, 5)])
        terms = some_polynomial([unit * c for c in coefficients], random.choice([1] * 6 + [2, 3]))
        cost = random.choice([None] * 9 + [1, 4, Fraction(5, 2)])
        if is_parity:
            return rule(label, {**terms, (): random.randint(0, 1)}, relation, cost=cost)
        margin = unit * random.choice([0] * 6 + [1, -1, Fraction(1, 2)])
        return rule(label, terms, relation, polynomial(terms).at(hidden) + margin, cost=cost)

    sense = random.choice(["maximize", "minimize"])
    profits = random.choice(
        [range(-9, 10), range(10), [0, 1], [Fraction(k, 6) for k in (-5, 2, 9)]]
    )
    objective = {**some_polynomial(profits, random.choice([1, 1, 1, 2, 3, 4])), (): profits[-1]}
    constraints = [some_constraint(f"c{k}") for k in range(random.randint(0, 3))]
    return model_of(bounds, objective, *constraints, sense=sense)
