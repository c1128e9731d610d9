"""The `blocking_search` plugin: annealing a fixed-position stage, with all rehandling counted.

Good plans differ in which lanes are opened at which stop, and no short walk leads from one such
pattern to another. So many short anneals start afresh, each with its own aversion to rehandling at
each stop; then the best of each pattern are reheated, for a few generations.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, islice
from math import inf, log
from operator import attrgetter
from typing import NamedTuple, TypeAlias

import numpy as np

from loadlang.compiler.model import Values
from loadlang.runtime.backends.annealing.native import Cores
from loadlang.runtime.plugins.blocking_search_arrays import Arrays
from loadlang.runtime.plugins.blocking_search_kernel import (
    Floats,
    Indices,
    Schedule,
    new_replica,
    walk,
)
from loadlang.runtime.positions.loading import Refinement
from loadlang.runtime.positions.matching import Matching

_Pattern: TypeAlias = tuple[int, ...]  # how many ULDs are rehandled before each leg


@dataclass(frozen=True)
class _Generation:
    """A batch of anneals. Each draws its heat and its aversion to rehandling from these ranges."""

    size: int
    sweeps: int
    heat: tuple[float, float]  # the first temperature, in typical moves, times the aversion
    cooling: float  # how many times cooler it gets before the quench
    aversion: tuple[float, float] = (1, 1)
    parents: int = 0  # how many of the best patterns it starts from; none to start afresh
    steers: bool = False  # towards a pattern next to its parent's


class _Found(NamedTuple):
    cost: float
    occupants: Indices
    pattern: _Pattern


_by_cost = attrgetter("cost")


_FINISH = (
    _Generation(4, 500, (0.03, 0.08), 4, parents=2),
    _Generation(2, 400, (0.003, 0.015), 4, parents=2),
)
_WITH_REHANDLING = (
    _Generation(2, 400, (0.25, 0.3), 4, (2, 3)),
    _Generation(28, 550, (0.25, 0.3), 3.7, (1.2, 3.6)),
    *[
        _Generation(8, 500, (0.11, 0.24), 2.4, (0.9, 2.5), parents=4),
        _Generation(12, 450, (0.1, 0.25), 4, (0.9, 1.5), parents=3, steers=True),
    ]
    * 3,
    *_FINISH,
)
_WITHOUT_REHANDLING = (
    _Generation(2, 400, (0.2, 0.4), 15),
    _Generation(4, 2000, (0.2, 1), 20),
    *[_Generation(4, 2000, (0.03, 0.3), 15, parents=1)] * 2,
    *_FINISH,
)
_JITTER = (0.75, 1.33)  # of the aversion, from one stop to another
_WITHIN_QUOTA, _OVER_QUOTA = 0.4, 2  # of the aversion, when steering
# A row that most moves shift, as the CG's, is a wall across every path: it is kept soft for long.
_LENIENCY, _BROAD_LENIENCY, _HARDENING = 0.05, (0.3, 0.6), (0.75, 0.9)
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
        self._refinement, self._arrays = refinement, arrays
        self._loading, self._cores = refinement.loading, cores
        self._random = np.random.default_rng(refinement.seed)
        self.best = refinement.start
        self.cost = inf if self.best is None else float(self._loading.cost(self.best))

        rules = arrays.rules
        legs = len(self._loading.flight.legs)
        self._origin = _Found(inf, origin, (0,) * legs)
        rehandling = rules.rehandling_cost if legs > 1 else 0
        trimming = max(_typical_rise(arrays), refinement.negligible)
        self._unit, self._generations = (
            (rehandling, _WITH_REHANDLING)
            if 3 * rehandling > trimming
            else (trimming, _WITHOUT_REHANDLING)
        )
        usable = {position for places in arrays.places.values() for position in places}
        self._is_broad = np.bincount(rules.entry_rows, minlength=len(rules.lower)) > len(usable) / 2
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
        elite: dict[_Pattern, _Found] = {}
        for number, generation in enumerate(self._generations, 1):
            if self._is_over or (generation.parents and not elite and self.best is None):
                return
            name = self._loading.model.name
            self._refinement.progress(f"refining {name}: {number} of {len(self._generations)}")
            parents = sorted(elite.values(), key=_by_cost)[: generation.parents]
            for found in sorted(self._anneal(generation, parents or [self._origin]), key=_by_cost):
                elite[found.pattern] = min(elite.get(found.pattern, found), found, key=_by_cost)
                self._consider(found)

    def _anneal(self, generation: _Generation, parents: list[_Found]) -> Iterator[_Found]:
        cabin, rules = self._arrays.cabin, self._arrays.rules
        walks = []
        for number, parent in enumerate(islice(cycle(parents), generation.size)):
            seed = int(self._random.integers(2**63))
            replica = new_replica(cabin, rules, parent.occupants, self._penalty, seed)
            walks.append((cabin, rules, replica, self._schedule(generation, parent, number)))
        self._cores.run(walk, walks)
        for _, _, replica, _ in walks:
            if (cost := float(replica.best_cost[0])) < inf:
                stops = self._loading.rehandled(self._arrays.stowage(replica.best))
                pattern = (0, *(sum(stop) * bool(rules.rehandling_cost) for stop in stops))
                yield _Found(cost, replica.best, pattern)

    def _schedule(self, generation: _Generation, parent: _Found, number: int) -> Schedule:
        progress = np.linspace(0, 1, max(round(generation.sweeps * self._refinement.effort), 8))
        aversion = self._draw(generation.aversion, 1)[0]
        hot = self._draw(generation.heat, 1)[0] * aversion * self._unit
        warm = hot / generation.cooling
        cold = min(self._refinement.negligible, warm)
        marks = np.log([hot, warm, max(cold, warm / 20), cold])
        temperatures = np.exp(np.interp(progress, [0, _QUENCH, _LAST_QUENCH, 1], marks))

        legs = len(parent.pattern)
        over = aversion * self._draw(_JITTER if aversion != 1 else (1, 1), legs)
        quotas = np.zeros(legs, np.uint32)
        if generation.steers:
            quotas[:], over = self._next_to(parent.pattern), over * _OVER_QUOTA
        weights = np.column_stack([np.full(legs, _WITHIN_QUOTA), over])
        aversions = weights ** np.interp(progress, _FADING, [1, generation.steers])[:, None, None]
        # Without changes of position the search is quicker, and exchanges with the ramp easier.
        may_split = (
            number % 4 == 3 if self._arrays.optional else bool(generation.parents or number % 4)
        )
        early = np.interp(progress, _HARDENING, [self._draw(_BROAD_LENIENCY, 1)[0], _LENIENCY])
        leniency = np.where(self._is_broad, early[:, None], _LENIENCY)
        return Schedule(temperatures, aversions, leniency, quotas, may_split)

    def _next_to(self, pattern: _Pattern) -> list[int]:
        """The pattern with one ULD more or fewer at a stop, at each of two, or at none."""
        near = list(pattern)
        for stop in self._random.integers(1, len(near), size=self._random.choice([0, 1, 1, 2])):
            near[stop] += 1 if not near[stop] or self._random.random() < 1 / 3 else -1
        return near

    def _draw(self, between: tuple[float, float], count: int) -> Floats:
        return np.exp(self._random.uniform(log(between[0]), log(between[1]), count))

    def _consider(self, found: _Found) -> None:
        if found.cost < self.cost:
            stowage = self._arrays.stowage(found.occupants)
            values = self._loading.values(stowage, self._refinement.start)
            if self._loading.model.is_feasible(values):
                self.best, self.cost = values, found.cost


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
