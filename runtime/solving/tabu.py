"""Tabu search on any ground model: several walkers, each changing one variable a step.

A walker may break constraints, at a weight that grows while they stay broken and shrinks while all
hold. It therefore repairs an infeasible start, and it crosses the boundary to and fro, which is
how swaps and longer exchanges come about.
"""

from dataclasses import dataclass

import numpy as np

from loadlang.runtime.backends.base import Deadline
from loadlang.runtime.solving.arrays import Answers, Floats, Indices
from loadlang.runtime.solving.landscape import Landscape

_MAX_WALKERS = 12
_STEP_OVERHEAD = 4000  # NumPy's fixed cost for a step, counted as effects
_REPAIR_PATIENCE = 20  # times the work is allowed, until a feasible answer is known
_WEIGHT_GROWTH = 1.15
_WEIGHT_DECAY = 0.8
_WEIGHT_RANGE = 1e6


@dataclass(frozen=True)
class _Moves:
    """Each move steps one variable. An *effect* is what one move does to one row."""

    variables: Indices  # of each move
    steps: Floats  # of each move; 0 for a flip between two values
    effect_moves: Indices  # sorted, and every move has an effect on the objective
    effect_rows: Indices
    slopes: Floats  # of each effect: its linear part
    product_effects: Indices  # the rest: for each product that a move changes, its effect,
    product_coefficients: Floats
    product_factors: Indices
    product_moved: Floats  # and which of its factors move


def tabu_search(
    landscape: Landscape,
    starts: Answers,
    work: int,
    random: np.random.Generator,
    deadline: Deadline,
) -> Answers:
    """The best answers met that seem feasible. `work` counts the effects weighed."""
    moves = _list_moves(landscape)
    if not len(moves.variables):
        return starts[:0]
    per_walker = len(moves.effect_moves) + 2 * len(moves.product_effects)
    count = int(np.clip(2 * _STEP_OVERHEAD // per_walker, 1, _MAX_WALKERS))
    walkers = _Walkers(landscape, moves, starts[np.arange(count) % len(starts)], random)
    steps = min(work // (count * per_walker + _STEP_OVERHEAD), 30 * len(moves.variables))
    steps = max(steps, 20)
    for step in range(steps * _REPAIR_PATIENCE):
        if deadline.passed or (step >= steps and walkers.have_been_feasible):
            break
        walkers.advance(step)
    return np.array(walkers.records, dtype=np.int64).reshape(-1, landscape.size)


class _Walkers:
    def __init__(
        self, landscape: Landscape, moves: _Moves, starts: Answers, random: np.random.Generator
    ) -> None:
        self._landscape, self._moves, self._random = landscape, moves, random
        arrays = landscape.arrays
        judged = arrays.judge(starts)
        self._everyone = np.arange(len(starts))
        self._values = np.column_stack([starts, np.ones(len(starts))])
        self._excess = judged.excess.astype(float)
        self._best = np.where(judged.feasible, landscape.costs(judged), np.inf)
        self._free_at = np.zeros((len(starts), landscape.size))
        self._hard = np.append(~arrays.soft, False).astype(float)
        self._first_weights = self._hard * landscape.typical_cost / landscape.strides
        self._weights = self._first_weights * random.uniform(0.5, 2, (len(starts), 1))
        self._move_starts = np.searchsorted(moves.effect_moves, np.arange(len(moves.variables)))
        self._move_sizes = np.bincount(moves.effect_moves)
        self._lower, self._upper = arrays.lower[moves.variables], arrays.upper[moves.variables]
        self._on_objective = moves.effect_rows == len(self._hard) - 1
        self.records: list[Floats] = []

    @property
    def have_been_feasible(self) -> bool:
        return bool(np.isfinite(self._best).any())

    def advance(self, step: int) -> None:
        moves, rates = self._moves, self._landscape.rates
        now = self._values[:, moves.variables]
        steps = np.where(moves.steps == 0, self._lower + self._upper - 2 * now, moves.steps)
        allowed = (self._lower <= now + steps) & (now + steps <= self._upper)
        changes = self._changes(steps)
        pain, worsening = self._pain(changes)

        def total(weights: Floats) -> Floats:
            return np.add.reduceat(
                worsening * weights[..., moves.effect_rows], self._move_starts, 1
            )

        costs = (pain @ rates)[:, None] + total(rates)
        feasible = allowed & ((pain @ self._hard)[:, None] + total(self._hard) < 0.5)
        self._record(np.where(feasible, costs, np.inf), steps)

        scores = costs + total(self._weights)
        scores += self._random.random(scores.shape) * (1e-3 * self._landscape.typical_cost)
        scores[~allowed | (self._free_at[:, moves.variables] > step)] = np.inf
        chosen = scores.argmin(axis=1)
        able = np.isfinite(scores[self._everyone, chosen])
        self._take(self._everyone[able], chosen[able], steps, changes, step)
        self._reweigh(pain)

    def _changes(self, steps: Floats) -> Floats:
        """What each effect adds to its row."""
        moves = self._moves
        changes = steps[:, moves.effect_moves] * moves.slopes
        if len(moves.product_effects):
            moved_by = steps[:, moves.effect_moves[moves.product_effects]]
            before = after = moves.product_coefficients
            for factor, moved in zip(moves.product_factors, moves.product_moved, strict=True):
                values = self._values[:, factor]
                before, after = before * values, after * (values + moved * moved_by)
            for walker, growth in zip(changes, after - before, strict=True):
                walker += np.bincount(moves.product_effects, growth, len(walker))
        return changes

    def _pain(self, changes: Floats) -> tuple[Floats, Floats]:
        """Each row's violation (or the objective), and how much each effect adds to it."""
        arrays, rows = self._landscape.arrays, self._moves.effect_rows
        power = 2 if arrays.squared else 1
        pain = np.column_stack(
            [arrays.violations(self._excess[:, :-1]), self._excess[:, -1] ** power]
        )
        after = self._excess[:, rows] + changes
        rest = ~self._on_objective
        after[:, rest] = arrays.violations(after[:, rest], rows[rest])
        if arrays.squared:
            after[:, self._on_objective] **= 2
        return pain, after - pain[:, rows]

    def _record(self, costs: Floats, steps: Floats) -> None:
        """Note each walker's best feasible neighbour, if it is the best that it has seen."""
        best = costs.argmin(axis=1)
        for walker in np.flatnonzero(costs[self._everyone, best] < self._best):
            move = best[walker]
            answer = self._values[walker, :-1].copy()
            answer[self._moves.variables[move]] += steps[walker, move]
            self.records.append(answer)
            self._best[walker] = costs[walker, move]

    def _take(
        self, walkers: Indices, chosen: Indices, steps: Floats, changes: Floats, step: int
    ) -> None:
        variables = self._moves.variables[chosen]
        self._values[walkers, variables] += steps[walkers, chosen]
        owners, effects = _spread(self._move_starts[chosen], self._move_sizes[chosen])
        rows = self._moves.effect_rows[effects]
        self._excess[walkers[owners], rows] += changes[walkers[owners], effects]
        longest = 3 + min(self._landscape.size // 4, 12)
        self._free_at[walkers, variables] = step + self._random.integers(2, longest, len(walkers))

    def _reweigh(self, pain: Floats) -> None:
        broken = pain * self._hard > 0
        factors = np.where(broken, _WEIGHT_GROWTH, 1.0)
        factors[~broken.any(axis=1)] = _WEIGHT_DECAY
        first = self._first_weights
        self._weights = np.clip(
            self._weights * factors, first / _WEIGHT_RANGE, first * _WEIGHT_RANGE
        )


def _spread(firsts: Indices, sizes: Indices) -> tuple[Indices, Indices]:
    """Every index of the ranges `first..first + size`, after the number of its range."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (firsts - np.cumsum(sizes) + sizes)[owners]


def _list_moves(landscape: Landscape) -> _Moves:
    arrays, size = landscape.arrays, landscape.size
    listed = [
        (index, step)
        for index, variable in enumerate(arrays.model.variables)
        for step in _steps(variable.upper - variable.lower)
    ]
    variables = np.array([index for index, _ in listed], dtype=np.intp)

    # Pair each term with every move of each variable in it.
    new = arrays.factors < size
    new[:, 1:] &= arrays.factors[:, 1:] != arrays.factors[:, :-1]
    terms, places = np.nonzero(new)
    moving = arrays.factors[terms, places]
    owners, moves = _spread(
        np.searchsorted(variables, moving), np.bincount(variables, minlength=size)[moving]
    )
    terms, moving = terms[owners], moving[owners]

    height = len(arrays.scales)
    on_objective = np.arange(len(variables)) * height + height - 1
    keys, effects = np.unique(
        np.concatenate([moves * height + arrays.rows[terms], on_objective]), return_inverse=True
    )
    effects = effects[: len(terms)]
    product = arrays.degrees[terms] > 1
    coefficients = landscape.coefficients[terms]
    factors = arrays.factors[terms[product]].T
    return _Moves(
        variables=variables,
        steps=np.array([step for _, step in listed], dtype=float),
        effect_moves=keys // height,
        effect_rows=keys % height,
        slopes=np.bincount(effects[~product], coefficients[~product], len(keys)).astype(float),
        product_effects=effects[product],
        product_coefficients=coefficients[product],
        product_factors=factors,
        product_moved=(factors == moving[product]).astype(float),
    )


def _steps(span: int) -> list[int]:
    if span == 1:
        return [0]
    return [sign << bit for bit in range(span.bit_length()) for sign in (1, -1)]
