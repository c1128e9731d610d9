"""The `blocking_search` plugin: annealing a fixed-position stage, with all rehandling counted.

Good plans differ in which lanes are opened at which stop, and no short walk leads from one such
pattern to another. So many short anneals start afresh, each with its own aversion to rehandling at
each stop; then the best of each pattern are reheated, for a few generations.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf, log

import numpy as np

from loadlang.compiler.model import Values
from loadlang.runtime.backends.annealing.native import Cores
from loadlang.runtime.plugins.blocking_search_arrays import Arrays
from loadlang.runtime.plugins.blocking_search_kernel import (
    Floats,
    Indices,
    Replica,
    Schedule,
    new_replica,
    walk,
)
from loadlang.runtime.positions.loading import Refinement
from loadlang.runtime.positions.matching import Matching


@dataclass(frozen=True)
class _Generation:
    """A batch of anneals. Each draws its first temperature and its aversions from these ranges."""

    size: int
    sweeps: int
    heat: tuple[float, float]  # as a share of what one move typically costs
    aversion: tuple[float, float] = (1, 1)
    parents: int = 0  # how many of the best patterns it starts from; none to start afresh


_FINISH = (
    _Generation(4, 500, (0.03, 0.1), parents=2),
    _Generation(2, 400, (0.003, 0.02), parents=2),
)
_WITH_STOPS = (
    _Generation(2, 400, (0.3, 0.4), (2, 4)),
    _Generation(20, 600, (0.3, 0.4), (1, 4)),
    *[_Generation(8, 500, (0.12, 0.3), (0.7, 3), parents=4)] * 4,
    *_FINISH,
)
_WITHOUT_STOPS = (
    _Generation(2, 400, (0.2, 0.4)),
    _Generation(4, 2000, (0.2, 1)),
    *[_Generation(4, 2000, (0.03, 0.3), parents=1)] * 2,
    *_FINISH,
)
_PATIENCE = 3  # under a time limit: searches in a row that gain nothing
_FIRST_PENALTY = 5  # typical moves, for a violation the size of a row's typical coefficient
_FREEZING = 0.08  # the heat below which the pattern is settled, and only the CG is trimmed


def refine(refinement: Refinement) -> Values | None:
    """The best feasible answer found, which is `start` if nothing beats it."""
    arrays = Arrays(refinement.loading, refinement.start)
    origin = _origin(refinement, arrays)
    if origin is None or not arrays.ulds:
        return refinement.start
    with Cores(refinement.deadline, refinement.progress) as cores:
        search = _Search(refinement, arrays, origin, cores)
        search.run()
        fruitless = 0
        while search.has_time_to_spare and fruitless < _PATIENCE:
            before = search.cost
            search.run()
            fruitless = 0 if search.cost < before - refinement.negligible else fruitless + 1
    return search.best


def _origin(refinement: Refinement, arrays: Arrays) -> Indices | None:
    """A position for each ULD that must fly, the same on every leg."""
    if refinement.start is not None:
        positions = refinement.loading.stowage(refinement.start)[0]
    else:
        matching = Matching(arrays.places)
        if not matching.add_all(uld.id for uld in arrays.ulds if uld.id not in arrays.optional):
            return None
        positions = matching.positions
    return arrays.occupants((positions,) * len(refinement.loading.flight.legs))


class _Search:
    def __init__(
        self, refinement: Refinement, arrays: Arrays, origin: Indices, cores: Cores
    ) -> None:
        self._refinement, self._arrays, self._origin = refinement, arrays, origin
        self._loading, self._cores = refinement.loading, cores
        self._random = np.random.default_rng(refinement.seed)
        self.best = refinement.start
        self.cost = inf if self.best is None else float(self._loading.cost(self.best))

        rules = arrays.rules
        self._legs = len(self._loading.flight.legs)
        rehandling = rules.rehandling_cost if self._legs > 1 else 0
        self._unit = max(rehandling, _typical_rise(arrays), refinement.negligible)
        self._generations = _WITH_STOPS if rehandling > self._unit / 3 else _WITHOUT_STOPS
        if self._generations is _WITH_STOPS:
            self._unit = rehandling
        penalty = _FIRST_PENALTY * self._unit / _typical_factors(arrays)
        self._penalty = np.where(rules.cost == 0, penalty, rules.cost)

    @property
    def _is_over(self) -> bool:
        refinement = self._refinement
        return self.cost <= refinement.floor + refinement.negligible or refinement.deadline.passed

    @property
    def has_time_to_spare(self) -> bool:
        return self._refinement.deadline.remaining() is not None and not self._is_over

    def run(self) -> None:
        patterns: dict[tuple[int, ...], Replica] = {}
        for number, generation in enumerate(self._generations, 1):
            ranked = sorted(patterns.values(), key=lambda replica: replica.best_cost[0])
            if self._is_over or (generation.parents and not ranked and self.best is None):
                return
            self._refinement.progress(
                f"refining {self._loading.model.name}: {number} of {len(self._generations)}"
            )
            parents = [replica.best for replica in ranked[: generation.parents]] or [self._origin]
            for replica in self._anneal(generation, parents):
                stops = self._loading.rehandled(self._arrays.stowage(replica.best))
                pattern = tuple(map(sum, stops)) if self._loading.blocking_cost else ()
                rival = patterns.setdefault(pattern, replica)
                if replica.best_cost[0] < rival.best_cost[0]:
                    patterns[pattern] = replica
                self._consider(replica)

    def _anneal(self, generation: _Generation, parents: list[Indices]) -> Iterator[Replica]:
        """The walkers that found anything feasible, best first."""
        cabin, rules = self._arrays.cabin, self._arrays.rules
        seeds = self._random.integers(2**63, size=generation.size).tolist()
        replicas = [
            new_replica(cabin, rules, parents[number % len(parents)], self._penalty, seed)
            for number, seed in enumerate(seeds)
        ]
        schedules = (self._schedule(generation, number) for number in range(generation.size))
        self._cores.run(walk, [(cabin, rules, *w) for w in zip(replicas, schedules, strict=True)])
        found = (replica for replica in replicas if replica.best_cost[0] < inf)
        return iter(sorted(found, key=lambda replica: replica.best_cost[0]))

    def _schedule(self, generation: _Generation, number: int) -> Schedule:
        sweeps = max(round(generation.sweeps * self._refinement.effort), 8)
        progress = np.linspace(0, 1, sweeps)
        heat = self._draw(generation.heat, 1)[0]
        settled = min(_FREEZING if self._generations is _WITH_STOPS else inf, heat / 3)
        if self._generations is _WITHOUT_STOPS:
            settled = heat / 15
        cold = min(self._refinement.negligible / self._unit, settled)
        heats = np.exp(
            np.interp(
                progress, [0, 0.82, 0.97, 1], np.log([heat, settled, max(cold, settled / 20), cold])
            )
        )
        fading = np.interp(progress, [0.35, 0.6], [1, 0])
        aversions = self._draw(generation.aversion, self._legs) ** fading[:, None]
        # While the load is being chosen, changes of position only get in the way of exchanges.
        may_split = not self._arrays.optional or number % 4 == 3
        return Schedule(heats * self._unit, aversions, may_split)

    def _draw(self, between: tuple[float, float], count: int) -> Floats:
        return np.exp(self._random.uniform(log(between[0]), log(between[1]), count))

    def _consider(self, replica: Replica) -> None:
        if replica.best_cost[0] < self.cost:
            stowage = self._arrays.stowage(replica.best)
            values = self._loading.values(stowage, self._refinement.start)
            if self._loading.model.is_feasible(values):
                self.best, self.cost = values, float(replica.best_cost[0])


def _typical_rise(arrays: Arrays) -> float:
    """A fifth of what separates a ULD's best slot from its worst, on the first leg."""
    rules, slots = arrays.rules, len(arrays.cabin.beside)
    prices = rules.price[:slots, 1:].copy()
    is_allowed = prices < inf
    cells = np.repeat(np.arange(len(rules.price)), np.diff(rules.entry_starts))
    first = cells < slots
    soft = rules.cost[rules.entry_rows[first], None] * rules.entry_factors[first, 1:]
    np.add.at(prices, cells[first], soft)
    worst = prices.max(axis=0, where=is_allowed, initial=-inf)
    return float((worst - prices.min(axis=0)).mean() / 5)


def _typical_factors(arrays: Arrays) -> Floats:
    """For each row, the mean size of its coefficients."""
    rules = arrays.rules
    rows = np.concatenate([rules.entry_rows, rules.product_rows])
    sizes = np.concatenate([np.abs(rules.entry_factors).sum(axis=1), np.abs(rules.product_factors)])
    counts = np.concatenate([(rules.entry_factors != 0).sum(axis=1), rules.product_factors != 0])
    total, count = (np.bincount(rows, part, len(rules.lower) + 1)[:-1] for part in (sizes, counts))
    typical: Floats = np.divide(total, count, out=np.ones(len(count)), where=count > 0)
    return typical
