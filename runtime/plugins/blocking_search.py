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
    """A batch of anneals. Each draws its heat and its aversion to rehandling from these ranges."""

    size: int
    sweeps: int
    heat: tuple[float, float]  # the first temperature, in typical moves, times the aversion
    cooling: float  # how many times cooler it gets before the quench
    aversion: tuple[float, float] = (1, 1)
    parents: int = 0  # how many of the best patterns it starts from; none to start afresh


_FINISH = (
    _Generation(4, 500, (0.03, 0.08), 4, parents=2),
    _Generation(2, 400, (0.003, 0.015), 4, parents=2),
)
_WITH_REHANDLING = (
    _Generation(2, 400, (0.25, 0.3), 4, (2, 3)),
    _Generation(28, 550, (0.25, 0.3), 3.7, (1.2, 3.6)),
    *[_Generation(10, 500, (0.11, 0.24), 2.4, (0.9, 2.5), parents=4)] * 4,
    *_FINISH,
)
_WITHOUT_REHANDLING = (
    _Generation(2, 400, (0.2, 0.4), 15),
    _Generation(4, 2000, (0.2, 1), 20),
    *[_Generation(4, 2000, (0.03, 0.3), 15, parents=1)] * 2,
    *_FINISH,
)
_JITTER = (0.75, 1.33)  # of the aversion, from one stop to another
_FADING = (0.65, 0.88)  # the part of an anneal over which the aversion falls to the true cost
_QUENCH, _LAST_QUENCH = 0.8, 0.97
_FIRST_PENALTY = 5  # typical moves, for a violation the size of a row's typical coefficient
_PATIENCE = 3  # under a time limit: searches in a row that gain nothing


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
        trimming = max(_typical_rise(arrays), refinement.negligible)
        self._unit, self._generations = (
            (rehandling, _WITH_REHANDLING)
            if 3 * rehandling > trimming
            else (trimming, _WITHOUT_REHANDLING)
        )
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
        progress = np.linspace(0, 1, max(round(generation.sweeps * self._refinement.effort), 8))
        aversion = self._draw(generation.aversion, 1)[0]
        hot = self._draw(generation.heat, 1)[0] * aversion * self._unit
        warm = hot / generation.cooling
        cold = min(self._refinement.negligible, warm)
        marks = np.log([hot, warm, max(cold, warm / 20), cold])
        temperatures = np.exp(np.interp(progress, [0, _QUENCH, _LAST_QUENCH, 1], marks))
        by_stop = aversion * self._draw(_JITTER if aversion != 1 else (1, 1), self._legs)
        aversions = by_stop ** np.interp(progress, _FADING, [1, 0])[:, None]
        # Without changes of position the search is quicker, and exchanges with the ramp easier.
        if self._arrays.optional:
            return Schedule(temperatures, aversions, number % 4 == 3)
        return Schedule(temperatures, aversions, bool(generation.parents or number % 4))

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
