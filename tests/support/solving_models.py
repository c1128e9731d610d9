"""Seeded models too large to enumerate, and a back end that records what it is asked."""

import random
from dataclasses import replace
from itertools import product

from small_models import model_of, polynomial, rule

from loadlang.runtime.backends.highs import Highs
from loadlang.runtime.backends.neal import Neal
from loadlang.runtime.solving.solution import SolveOptions
from loadlang.runtime.solving.solve import solve_model


class RecordingNeal(Neal):
    def __init__(self, **features):
        super().__init__()
        self.features = replace(self.features, **features)
        self.calls = []

    def sample(self, bqm, request):
        self.calls.append((bqm, request))
        return super().sample(bqm, request)


def solved(model, backend=None, **options):
    return solve_model(model, SolveOptions(backend, **options))


def optimum(model):
    solution = solved(model, Highs())
    assert solution.status == "optimal"
    return solution.objective


def knapsack(seed, size=30, limits=2, **options):
    draw = random.Random(seed)
    weights = [[draw.randint(500, 4000) for _ in range(size)] for _ in range(limits)]
    rules = (rule(f"w[{k}]", w, "<=", sum(w) // 2, **options) for k, w in enumerate(weights))
    return model_of(size, [draw.randint(500, 5000) for _ in range(size)], *rules)


def selection(seed, size=20):
    """Each item goes in one of two ways, and those that go the first way go in pairs."""
    draw = random.Random(seed)
    profits, weights = ([draw.randint(500, 4000) for _ in range(size)] for _ in range(2))
    lengths = [125] * size + [draw.choice([176, 192, 250]) for _ in range(size)]
    return model_of(
        2 * size,
        profits * 2,
        rule("weight", weights * 2, "<=", sum(weights) // 2),
        rule("length", lengths, "<=", 75 * size),
        rule("pairs", [1] * size, "even"),
        *(rule(f"one_way[{i}]", {(i,): 1, (size + i,): 1}, "<=", 1) for i in range(size)),
    )


def assignment(seed, size=7):
    draw, places = random.Random(seed), range(size)
    return model_of(
        size * size,
        [draw.randint(1, 99) for _ in range(size * size)],
        *(rule(f"row[{i}]", {(i * size + j,): 1 for j in places}, "==", 1) for i in places),
        *(rule(f"column[{j}]", {(i * size + j,): 1 for i in places}, "==", 1) for j in places),
        sense="minimize",
    )


def partition(weights, share):
    """Minimise the squared distance of the chosen weights from `share`."""
    root = polynomial({**{(i,): w for i, w in enumerate(weights)}, (): -share})
    square = {(): share**2} | {(i,): w * (w - 2 * share) for i, w in enumerate(weights)}
    pairs = product(enumerate(weights), repeat=2)
    square |= {(i, j): 2 * a * b for (i, a), (j, b) in pairs if i < j}
    return replace(model_of(len(weights), square, sense="minimize"), objective_root=root)


def pigeons(count):
    """One more pigeon than holes: infeasible, though no bound or propagation shows it."""
    birds, holes = range(count + 1), range(count)
    return model_of(
        len(birds) * count + 1,
        [1],
        rule("harmless", {(0,): 1, (len(birds) * count,): 1}, "<=", 1),
        *(rule(f"housed[{b}]", {(b * count + h,): 1 for h in holes}, ">=", 1) for b in birds),
        *(rule(f"alone[{h}]", {(b * count + h,): 1 for b in birds}, "<=", 1) for h in holes),
    )
