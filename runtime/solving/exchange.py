"""Deep exchanges on a linear model: a beam search over changes to one feasible answer.

Changes are tried in the order of their *loss*, which is their cost once the constraints are paid
for at the relaxation's prices. No answer costs less than its priced cost, so a set of changes whose
loss has used up the gap to the answer to beat is dropped. Variables that exclude each other change
as one *choice*; parity and the other constraints may be broken on the way.
"""

from dataclasses import dataclass

import numpy as np

from loadlang.runtime.backends.base import Deadline
from loadlang.runtime.solving.arrays import Answers, Floats, Indices
from loadlang.runtime.solving.landscape import Landscape

_MAX_CHANGES = 256
_MAX_WIDTH = 3000
_INTEGER_STEPS = (1, -1, 2, -2, 3, -3)
# A partial exchange is ranked by its loss, plus these shares of what it leaves unsettled.
_SLACK_SHARE = 0.25
_BREACH_SHARE = 0.02


@dataclass(frozen=True)
class _Changes:
    """Each change steps one variable, or two of a choice. They are grouped by choice."""

    variables: Indices  # two for each change
    steps: Answers  # likewise
    losses: Floats
    choices: list[Indices]  # the changes of each choice, the cheapest choice first
    complete: bool  # that no change that could pay was left out


def exchange(
    landscape: Landscape,
    prices: Floats,
    answer: Answers,
    to_beat: float,
    keep: int,
    work: int,
    deadline: Deadline,
) -> tuple[Answers, bool]:
    """Answers that seem feasible and cost less than `to_beat`, and whether the search was complete.

    `work` counts the excesses computed.
    """
    arrays = landscape.arrays
    groups = landscape.disjoint_choices
    prices = prices.copy()
    prices[list(groups)] = 0
    excess = arrays.excess(answer[None]).astype(float)[0]
    floor = 0.0 if arrays.squared else excess[-1] * landscape.rates[-1] + excess[:-1] @ prices
    changes = _list_changes(landscape, groups, prices, answer, to_beat - floor)
    if not changes.choices:
        return answer[None][:0], changes.complete

    rows, effects = _effects(landscape, changes, skipped=list(groups))
    rates, hard = landscape.rates[rows], ~arrays.soft[rows[:-1]]
    untouched = np.setdiff1d(np.flatnonzero(arrays.soft), rows)
    settled = arrays.violations(excess[None, untouched], untouched)[0] @ landscape.rates[untouched]
    slack_rates = _SLACK_SHARE * np.abs(prices[rows[:-1]])
    breach_rates = _BREACH_SHARE * landscape.typical_cost * hard / landscape.strides[rows[:-1]]
    width = int(np.clip(work // (effects.size + len(rows) * len(changes.choices)), 8, _MAX_WIDTH))
    scramble = np.append(np.sin(np.arange(1, len(rows))), 0)
    least_to_come = _least_to_come(changes)

    states, floors = excess[None, rows], np.array([floor])
    trail: list[tuple[Indices, Indices]] = []
    found: list[tuple[float, Answers]] = []
    complete = changes.complete
    for choice, to_come in zip(changes.choices, least_to_come, strict=True):
        if not len(states) or deadline.passed:
            break
        parents, picks = np.nonzero(
            floors[:, None] + changes.losses[choice] + min(to_come, 0) < to_beat
        )
        taken = np.concatenate([np.full(len(states), -1), choice[picks]])
        states = np.concatenate([states, states[parents] + effects[choice[picks]]])
        floors = np.concatenate([floors, floors[parents] + changes.losses[choice[picks]]])
        parents = np.concatenate([np.arange(len(taken) - len(picks)), parents])

        violations = arrays.violations(states[:, :-1], rows[:-1])
        costs = settled + states[:, -1] * rates[-1] + violations @ rates[:-1]
        better = np.flatnonzero((taken >= 0) & (costs < to_beat) & (violations @ hard == 0))
        for state in better[np.argsort(costs[better], kind="stable")[:keep]]:
            steps = _retrace([*trail, (parents, taken)], state)
            found.append((costs[state], _apply(answer, changes, steps)))
        found = sorted(found, key=lambda pair: pair[0])[:keep]
        if len(found) == keep:
            to_beat = found[-1][0]

        alive = np.flatnonzero(floors + to_come < to_beat)
        if len(alive) > width:
            ranks = floors + np.abs(states[:, :-1]) @ slack_rates + violations @ breach_rates
            alive = alive[np.argsort(ranks[alive], kind="stable")]
            # Of exchanges that use the same of everything, only the cheapest matters.
            _, firsts = np.unique((states @ scramble)[alive], return_index=True)
            complete = complete and keep == 1 and len(firsts) <= width
            alive = alive[np.sort(firsts)[:width]]
        states, floors = states[alive], floors[alive]
        trail.append((parents[alive], taken[alive]))
    answers = np.array([each for _, each in found], dtype=np.int64).reshape(-1, landscape.size)
    return answers, complete


def _list_changes(
    landscape: Landscape, groups: dict[int, Indices], prices: Floats, answer: Answers, gap: float
) -> _Changes:
    arrays, values = landscape.arrays, answer.tolist()
    listed: list[tuple[int, int, int, int, int]] = []  # choice, variable, step, variable, step
    alone = np.ones(landscape.size, dtype=bool)
    for row, members in groups.items():
        alone[members] = False
        choice = int(members[0])
        held = next((member for member in members.tolist() if values[member]), None)
        release = (choice, 0) if held is None else (held, -1)
        listed += [(choice, *release, member, 1) for member in members.tolist() if member != held]
        if held is not None and not arrays.equal[row]:
            listed.append((choice, *release, held, 0))
    for index in np.flatnonzero(alone).tolist():
        variable = arrays.model.variables[index]
        listed += [
            (index, index, step, index, 0)
            for step in _INTEGER_STEPS
            if variable.lower <= values[index] + step <= variable.upper
        ]
    table = np.array(listed, dtype=np.int64).reshape(-1, 5)
    owners, variables, steps = table[:, 0], table[:, 1::2], table[:, 2::2]
    losses = (landscape.reduced_costs(prices)[variables] * steps).sum(axis=1)

    gains = np.zeros(landscape.size)
    np.minimum.at(gains, owners, losses)
    paying = np.flatnonzero(losses + gains.sum() - gains[owners] < gap)
    kept = paying[np.argsort(losses[paying], kind="stable")[:_MAX_CHANGES]]
    owners = owners[kept]
    return _Changes(
        variables=variables[kept],
        steps=steps[kept],
        losses=losses[kept],
        choices=[np.flatnonzero(owners == owner) for owner in dict.fromkeys(owners.tolist())],
        complete=len(kept) == len(paying)
        and bool((arrays.upper - arrays.lower <= max(_INTEGER_STEPS)).all()),
    )


def _effects(landscape: Landscape, changes: _Changes, skipped: list[int]) -> tuple[Indices, Floats]:
    """The rows that any change moves, the objective last, and what each change adds to them."""
    rows, variables, coefficients = landscape.entries
    moved = np.unique(changes.variables)
    used = np.isin(variables, moved) & ~np.isin(rows, skipped)
    touched = np.union1d(rows[used], [len(landscape.rates) - 1])
    columns = np.zeros((len(moved), len(touched)))
    places = np.searchsorted(moved, variables[used]), np.searchsorted(touched, rows[used])
    columns[places] = coefficients[used]
    both = columns[np.searchsorted(moved, changes.variables)] * changes.steps[:, :, None]
    return touched, both.sum(axis=1)


def _least_to_come(changes: _Changes) -> list[float]:
    """After each choice: the least that one or more of the later ones can add to the loss."""
    least = [np.inf]
    for choice in changes.choices[:0:-1]:
        least.append(changes.losses[choice[0]] + min(least[-1], 0))
    return least[::-1]


def _retrace(trail: list[tuple[Indices, Indices]], state: int) -> list[int]:
    """The changes that led to a state of the last step."""
    made = []
    for parents, taken in reversed(trail):
        if taken[state] >= 0:
            made.append(taken[state])
        state = parents[state]
    return made


def _apply(answer: Answers, changes: _Changes, made: list[int]) -> Answers:
    changed = answer.copy()
    np.add.at(changed, changes.variables[made], changes.steps[made])
    return changed
