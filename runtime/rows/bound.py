"""A proven bound on the profit under the selection stages, which know no balance or shear."""

from collections.abc import Mapping
from dataclasses import replace

from loadlang.compiler.model import Model
from loadlang.runtime.rows.selection import Selection, join, linear
from loadlang.runtime.rows.stages import Choice, Stages
from loadlang.runtime.solving.bounds import upper_bound


def profit_bound(stages: Stages, selection: Selection) -> float:
    """With a payload limit the decks are bounded together, and otherwise each on its own."""
    if any(stages.reads_a_deck(part.name) for part in selection.parts):
        # Such a stage was ground for one answer of another deck, and proves nothing about the rest.
        return sum(
            _all_offered(stages.choices(part))
            if stages.reads_a_deck(part.name)
            else _bound(stages, part, stages.choices(part))
            for part in selection.parts
        )
    if stages.job.aircraft.max_payload is not None:
        return _bound(stages, join(stages, selection.parts).model, selection.choices)
    return sum(_bound(stages, part, stages.choices(part)) for part in selection.parts)


def _bound(stages: Stages, model: Model, choices: Mapping[int, Choice]) -> float:
    for_profit = replace(
        model,
        sense="maximize",
        objective=linear({index: choice.uld.profit for index, choice in choices.items()}),
        objective_root=None,
        constraints=tuple(constraint for constraint in model.constraints if not constraint.is_soft),
    )
    for solution in stages.solutions:
        if solution.status == "optimal" and solution.model == for_profit:
            return float(for_profit.value(solution.pool[0]))
    bound = upper_bound(for_profit, stages.job.options.deadline)
    return _all_offered(choices) if bound is None else bound


def _all_offered(choices: Mapping[int, Choice]) -> float:
    return float(sum({c.uld.id: max(c.uld.profit, 0) for c in choices.values()}.values()))
