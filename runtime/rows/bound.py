"""A proven bound on the profit under the selection stages, which know no balance or shear."""

from collections.abc import Iterator
from dataclasses import replace
from math import floor

import numpy as np

from loadlang.compiler.model import Model, Values
from loadlang.runtime.backends.base import Deadline
from loadlang.runtime.rows.answers import fixing
from loadlang.runtime.rows.dominance import dominated
from loadlang.runtime.rows.selection import Selection, join, linear
from loadlang.runtime.rows.stages import RowStages
from loadlang.runtime.solving.arrays import as_arrays
from loadlang.runtime.solving.bounds import upper_bound
from loadlang.runtime.solving.landscape import Landscape
from loadlang.runtime.solving.relaxation import relax

_FEW = 150  # choices, which are branched on as they are
_MANY = 1000  # choices that are not dominated: past this, only the root of the search is afforded
_NODES = 200
_CLOSE_ENOUGH = 0.997  # of a linear bound, for a long list
_ROUNDING = 1e-7


def profit_bound(stages: RowStages, selection: Selection, values: Values) -> float:
    return sum(_bounds(stages, selection, values))


def _bounds(stages: RowStages, selection: Selection, values: Values) -> Iterator[float]:
    """With a payload limit the decks are bounded together, and otherwise each on its own."""
    entangled = any(stages.reads_a_deck(part.name) for part in selection.parts)
    if stages.job.aircraft.max_payload is not None and not entangled:
        yield _bound(stages, join(stages, selection.parts), values)
        return
    for part, answer in selection.split(values):
        alone = join(stages, [part])
        # Such a stage was ground for one answer of another deck, and proves nothing about the rest.
        yield (
            _all_offered(alone) if stages.reads_a_deck(part.name) else _bound(stages, alone, answer)
        )


def _bound(stages: RowStages, selection: Selection, known: Values) -> float:
    deadline = stages.job.options.deadline
    model = replace(
        selection.model,
        objective=linear({index: c.uld.profit for index, c in selection.choices.items()}),
        constraints=tuple(c for c in selection.model.constraints if not c.is_soft),
    )
    bounds = [_all_offered(selection)]
    if model.value(known) >= bounds[0] or _is_proven_best(stages, selection, model, known):
        return float(model.value(known))
    nodes = _NODES
    if len(selection.choices) > _FEW:
        bounds += _linear_bound(model)
        if model.value(known) >= _CLOSE_ENOUGH * min(bounds):
            return min(bounds)
        spare = dominated(stages.job.aircraft, replace(selection, model=model))
        if core := fixing(model, dict.fromkeys(spare, 0)):
            model = core.model
        nodes = 5 * _NODES if len(model.variables) <= _MANY else 1
    branched = upper_bound(model, deadline, nodes)
    return min(bounds + (_linear_bound(model) if branched is None else [branched]))


def _is_proven_best(
    stages: RowStages, selection: Selection, for_profit: Model, known: Values
) -> bool:
    """Whether a back end has already proven that this deck can earn no more."""
    part, *others = selection.parts
    if others or part.sense != "maximize" or part.objective != for_profit.objective:
        return False
    return not any(constraint.is_soft for constraint in part.constraints) and any(
        s.model is part and s.status == "optimal" and s.objective == part.value(known)
        for s in stages.solutions
    )


def _linear_bound(model: Model) -> list[float]:
    landscape = Landscape(as_arrays(model))
    costs = landscape.gradient(np.zeros(landscape.size))
    relaxation = relax(landscape, costs, Deadline())
    if relaxation is None:
        return []
    bound = float(model.objective.constant - costs @ relaxation.point)
    bound += abs(bound) * _ROUNDING
    profits = (model.objective.constant, *model.objective.terms.values())
    return [float(floor(bound)) if all(p.denominator == 1 for p in profits) else bound]


def _all_offered(selection: Selection) -> float:
    profits = {choice.uld.id: max(choice.uld.profit, 0) for choice in selection.choices.values()}
    return float(sum(profits.values()))
