"""Annealing a BQM as it stands, with no knowledge of the constraints behind it."""

import math
from typing import TYPE_CHECKING

import numpy as np

from loadlang.runtime.backends.annealing.kernel import Table
from loadlang.runtime.backends.annealing.native import Cores, inlined, kernel
from loadlang.runtime.backends.base import Request
from loadlang.runtime.solving.arrays import Answers, Floats

if TYPE_CHECKING:
    import dimod

_HOPELESS = 16.0  # an uphill step of this many temperatures is refused without a draw
_DRAWS = 1 << 31


def anneal_bqm(bqm: "dimod.BinaryQuadraticModel", request: Request, cores: Cores) -> Answers:
    linear, (left, right, biases), _ = bqm.to_numpy_vectors(list(bqm.variables))
    owners = np.concatenate([left, right])
    order = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[order], np.arange(len(linear) + 1)).astype(np.uint64)
    neighbours = np.concatenate([right, left])[order].astype(np.uint32)
    couplings = np.concatenate([biases, biases])[order].astype(float)
    linear = linear.astype(float)

    hot, cold = request.beta_range or _beta_range(linear, owners[order], couplings)
    temperatures = 1 / np.geomspace(hot, cold, max(request.sweeps, 1))
    random = np.random.default_rng(request.seed % 2**64)
    seeds = random.integers(2**63, size=request.reads, dtype=np.uint64)
    answers = np.zeros((request.reads, len(linear)), np.int64)
    begun = np.zeros(request.reads, np.bool_)
    problem = (linear, starts, neighbours, couplings, temperatures)
    batches = [
        (*problem, np.zeros(len(linear)), seeds[part], answers[part], begun[part])
        for part in cores.split(request.reads)
    ]
    cores.run(_anneal_reads, batches)
    return answers[begun]


def _beta_range(linear: Floats, owners: Table, couplings: Floats) -> tuple[float, float]:
    """From hot enough for a typical flip to pass, to cold enough to feel the least bias."""
    sizes = np.abs(np.concatenate([linear, couplings]))
    if not sizes.any():
        return 1.0, 1.0
    mean = linear + np.bincount(owners, couplings, len(linear)) / 2
    spread = np.sqrt(np.bincount(owners, couplings**2, len(linear))) / 2
    return 1 / (np.abs(mean) + spread).max(), 8 / sizes[sizes > 0].min()


@inlined
def _advance(state: np.uint64) -> tuple[np.uint64, int]:
    state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return state, np.int64(state >> np.uint64(33))  # type: ignore[return-value]


@kernel
def _anneal_reads(
    linear: Table,
    starts: Table,
    neighbours: Table,
    couplings: Table,
    temperatures: Table,
    fields: Table,
    seeds: Table,
    answers: Table,
    begun: Table,
    stop: Table,
) -> None:
    """Each variable tries a flip, and if that is refused, a flip together with one neighbour."""
    for read in range(len(seeds)):
        state, bits = seeds[read], answers[read]
        begun[read] = True
        for i in range(len(bits)):
            fields[i] = linear[i]
        for sweep in range(-1, len(temperatures)):
            for i in range(len(bits)):
                state, draw = _advance(state)
                sign = 1 - 2 * bits[i]
                change, partner = sign * fields[i], -1
                if sweep < 0:  # the first sweep scatters the bits
                    accepted = draw < _DRAWS // 2
                else:
                    temperature = temperatures[sweep]
                    first, degree = np.int64(starts[i]), np.int64(starts[i + 1] - starts[i])
                    if change > _HOPELESS * temperature and degree:
                        state, pick = _advance(state)
                        edge = first + (pick * degree >> 31)
                        partner = np.int64(neighbours[edge])
                        change += (1 - 2 * bits[partner]) * (
                            fields[partner] + sign * couplings[edge]
                        )
                    accepted = change <= 0 or (
                        change < _HOPELESS * temperature
                        and draw < math.exp(-change / temperature) * _DRAWS
                    )
                flipped = i if accepted else -1
                while flipped >= 0:
                    sign = 1 - 2 * bits[flipped]
                    bits[flipped] += sign
                    for edge in range(starts[flipped], starts[flipped + 1]):
                        fields[neighbours[edge]] += sign * couplings[edge]
                    flipped, partner = partner, -1
            if stop[0]:
                return
