"""The prices and weights of a tuned QUBO, and how they learn from each round of samples."""

from statistics import NormalDist

import numpy as np

from loadlang.compiler.qubo import Price, Weight
from loadlang.runtime.solving.arrays import Flags, Floats, Judged
from loadlang.runtime.solving.landscape import Landscape
from loadlang.runtime.solving.treatments import Treatment

K = dict(
    rank=6,
    gain=4.0,
    floor=0.02,
    share=1.0,
    eta=1.0,
    p=0.3,
    W=1.0,
    up=1.5,
    down=0.8,
    hi=0.3,
    lo=0.05,
    on=0.15,
    field=0.5,
)


class Pricing:
    """All energies are multiples of one *barrier*: what the penalties charge for a typical flip.

    A barrier far above the differences between good answers freezes a sampler before it feels the
    objective; one far below them lets the reads scatter around the limits.
    """

    def __init__(
        self, landscape: Landscape, treatments: list[Treatment], prices: Floats, barrier: float
    ) -> None:
        self._landscape, self._treatments = landscape, treatments
        self._arrays = arrays = landscape.arrays
        self._strides = landscape.strides[:-1]
        self._priced = np.array([t is Treatment.PRICED for t in treatments], dtype=bool)
        self._weighted = np.array([t is Treatment.WEIGHTED for t in treatments], dtype=bool)
        self._prices = prices
        self._targets = np.zeros(len(prices))
        self._sprung = self._priced & (arrays.equal | (prices > 0))
        self._boosts = np.ones(len(prices))
        names = [constraint.name for constraint in arrays.model.constraints]
        self._families = np.unique(np.array(names, dtype=str), return_inverse=True)[1]
        self.barrier = barrier

    def for_compiler(self) -> dict[str, Price | Weight]:
        stiffness = self._stiffness()
        chosen: dict[str, Price | Weight] = {}
        for row, constraint in enumerate(self._arrays.model.constraints):
            turn = self._arrays.scales[row]
            match self._treatments[row]:
                case Treatment.PRICED:
                    target = float(constraint.limit + self._targets[row] / turn)
                    chosen[constraint.label] = Price(
                        float(self._prices[row] * turn), float(stiffness[row] * turn**2), target
                    )
                case Treatment.WEIGHTED:
                    chosen[constraint.label] = Weight(float(stiffness[row]))
                case Treatment.FILTERED:
                    chosen[constraint.label] = Price(0, 0)
        return chosen

    def learn(self, reads: Judged) -> None:
        broken = reads.violations > 0
        self._steer(reads.excess[:, :-1].astype(float), broken.mean(axis=0))
        self._reweigh(broken, reads.feasible.mean())

    def _stiffness(self) -> Floats:
        arrays, strides = self._arrays, self._strides
        rows, variables, _ = self._landscape.entries
        springy = np.append(self._sprung & ~arrays.equal, False)[rows]
        # Inequalities over the same variables share one barrier.
        company = springy.sum() / max(len(np.unique(variables[springy])), 1)
        shares = np.where(arrays.equal, K["W"], max(company, 1) ** -K["share"])
        springs = self._sprung * shares * self.barrier / strides**2
        weights = K["W"] * self.barrier / strides**2 + np.abs(self._prices) / strides
        stiffness = self._boosts * np.where(self._priced, springs, weights)
        stiffness = np.where(
            arrays.soft, np.minimum(stiffness, self._landscape.rates[:-1] / strides), stiffness
        )
        for row, constraint in enumerate(arrays.model.constraints):
            if constraint.penalty is not None:
                stiffness[row] = constraint.penalty
        return stiffness

    def _steer(self, excess: Floats, broken: Floats) -> None:
        """Move each price as an augmented Lagrangian would, to centre the reads just inside."""
        equal = self._arrays.equal
        mean, spread = excess.mean(axis=0), excess.std(axis=0)
        self._sprung |= self._priced & (broken > K["on"])
        count = max(np.count_nonzero(self._sprung & ~equal & ~self._arrays.soft), 1)
        margin = max(NormalDist().inv_cdf(K["p"] ** (1 / count)), 0)
        goals = np.where(equal, 0, np.minimum(0.5 - margin * spread, 0))
        stiffness = self._stiffness()
        wanted = self._prices + 2 * stiffness * (K["eta"] * (mean - goals) + goals - self._targets)
        prices = np.where(self._sprung, self._landscape.admissible(wanted), self._prices)
        # A price at the end of its range lets the constraint go where the objective takes it.
        self._targets = np.where(self._sprung, np.where(prices == wanted, goals, mean), 0)
        self._prices = prices

    def _reweigh(self, broken: Flags, feasible: float) -> None:
        """Stiffen the named constraints that spoil many reads, and relax those that spoil none."""
        hard = ~self._arrays.soft
        walls = self._weighted | (self._priced & self._arrays.equal & hard)
        for family in np.unique(self._families[(self._weighted | self._priced) & hard]):
            members = self._families == family
            spoilt = broken[:, members].any(axis=1).mean()
            if not walls[members].any():
                factor = K["up"] if spoilt > 0.97 else 1
            else:
                factor = K["up"] if spoilt > K["hi"] else K["down"] if spoilt < K["lo"] else 1
                if spoilt > 0.97:
                    factor *= factor
            self._boosts[members] *= factor


def first_barrier(landscape: Landscape, prices: Floats) -> float:
    if not landscape.has_linear_objective:
        arrays = landscape.arrays
        if arrays.squared:
            return landscape.typical_cost
        terms = arrays.degrees[arrays.starts[-1] :].sum()
        return K["field"] * landscape.typical_cost * float(np.sqrt(max(terms / landscape.size, 1)))
    losses = np.sort(np.abs(landscape.reduced_costs(prices)))
    losses = losses[losses > 1e-9 * landscape.typical_cost]
    if not len(losses):
        return landscape.typical_cost
    return max(K["gain"] * losses[: K["rank"]].mean(), K["floor"] * landscape.typical_cost)
