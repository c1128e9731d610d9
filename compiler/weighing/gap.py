"""The gap bound: a violation is not worth more than the distance from an answer to a floor."""

from collections.abc import Mapping
from dataclasses import dataclass

from loadlang.compiler.box import Box
from loadlang.compiler.energy import Energy
from loadlang.compiler.model import Constraint, Model


@dataclass(frozen=True)
class Gap:
    """In steps: no state lies under `floor − Σ per_unit × violation`, no optimum over `ceiling`."""

    floor: int
    ceiling: int
    per_unit: Mapping[str, int]
    witnessed: bool  # the ceiling is the energy of a feasible answer, not merely the highest

    @property
    def width(self) -> int:
        return max(self.ceiling - self.floor, 0)


def energy_gap(model: Model, box: Box, energy: Energy) -> Gap:
    floor, ceiling = map(int, box.reach(energy.polynomial))
    if model.objective_root is not None:
        floor = max(floor, -energy.steps(energy.offset))
        highest = max(end**2 for end in box.reach(model.objective_root))
        ceiling = min(ceiling, energy.steps(highest - energy.offset))
    ceiling += sum(
        energy.steps(c.cost) * _worst_violation(c, box) for c in model.constraints if c.cost
    )
    return Gap(floor, ceiling, {}, False)


def _worst_violation(constraint: Constraint, box: Box) -> int:
    low, high = box.reach(constraint.body)
    over, under = int(high - constraint.limit), int(constraint.limit - low)
    return {"<=": over, ">=": under, "==": max(over, under)}.get(constraint.relation, 1)
