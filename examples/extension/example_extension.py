"""One back end and one plugin. pyproject.toml gives them their names."""

import numpy as np

from loadlang.extend import Backend, Features, Request, Samples, Shear, Spread


class Descent(Backend):
    """From each random start, flips the bit that lowers the energy most, until none does."""

    name = "descent"
    features = Features(takes_bqm=True, takes_model=False, reads=500)

    def sample(self, bqm, request: Request) -> Samples:
        linear, (left, right, biases), _ = bqm.to_numpy_vectors(list(bqm.variables))
        couplers = np.zeros((len(linear), len(linear)))
        couplers[left, right] = couplers[right, left] = biases
        random = np.random.default_rng(abs(request.seed))
        reads = random.integers(2, size=(request.reads, len(linear)))
        for _ in range(request.sweeps if len(linear) else 0):
            changes = (1 - 2 * reads) * (linear + reads @ couplers)
            falling = np.flatnonzero(changes.min(axis=1) < 0)
            if not len(falling) or request.deadline.passed:
                break
            reads[falling, changes[falling].argmin(axis=1)] ^= 1
        return Samples(reads)


def outer_edge(shear: Shear, loads: list[Spread]) -> float:
    """A cautious shear rule: each load's whole weight acts at its edge farthest from the support.

    Returns the most by which the limit is passed, or 0.
    """
    nose, support, tail = float(shear.start), float(shear.support), float(shear.end)
    front = [(start - nose, weight) for start, _, weight in loads if start < support]
    back = [(tail - end, weight) for _, end, weight in loads if end > support]
    worst = 0.0
    for points, reach in ((front, support - nose), (back, tail - support)):
        carried = 0.0
        for from_tip, weight in sorted(points):
            carried += weight
            worst = max(worst, carried - float(shear.limit) * from_tip / reach)
    return worst
