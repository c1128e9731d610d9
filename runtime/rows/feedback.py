"""From a layout that failed to a *cut*: a limit on the selection that rules its load out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

from loadlang.compiler.model import Constraint, Model, Values
from loadlang.runtime.rows.demands import crowding_among
from loadlang.runtime.rows.faults import Faults
from loadlang.runtime.rows.fluid import Fluid
from loadlang.runtime.rows.positioning import Piece, PositioningPlugin
from loadlang.runtime.rows.selection import Selection, at_most
from loadlang.runtime.rows.statics import Statics
from loadlang.runtime.rows.trial import Trial

_STEPS = 1_000_000  # in a whole strain, or the whole length of the aircraft: cuts are whole numbers
_LEAST_STRAIN = 0.001
_PATIENT = 5  # the caution up to which a lopsided load is only ruled out itself
_EASING = (1, 0.4, 0)  # the share of its doubt that a cut keeps, as it is eased


@dataclass(frozen=True)
class Cut:
    """`sizes · x` must stay below its value for the load that failed, by `certain` and `doubt`."""

    rule: str  # in words
    sizes: Mapping[int, int]
    failed: int
    certain: int  # needed even by a fluid load
    doubt: int  # a guess at what whole ULDs need besides
    eased: int = 0

    def at(self, values: Values) -> int:
        return sum(size for index, size in self.sizes.items() if values[index])

    def constraint(self, model: Model, number: int) -> Constraint:
        margin = max(self.certain + ceil(self.doubt * _EASING[self.eased]), 1)
        limit = at_most(self.rule, self.sizes, self.failed - margin, model)
        return replace(limit, label=f"cut[{number}]")

    def ease(self) -> "Cut":
        return (
            replace(self, eased=min(self.eased + 1, len(_EASING) - 1)) if self.doubt > 1 else self
        )

    def sparing(self, valid: Values) -> "Cut":
        """The cut moved to half way between the load that failed and one that is known to work."""
        room = self.failed - self.certain - self.at(valid)
        return replace(self, doubt=min(self.doubt, room // 2)) if room > 0 else self


class Feedback:
    def __init__(self, selection: Selection, statics: Statics, position: PositioningPlugin) -> None:
        self._choices, self._statics, self._position = selection.choices, statics, position
        self._tail_heavy: bool | None = None  # of the last load that failed on balance or shear
        self._rule = ""

    def cut_after(self, trial: Trial, caution: float) -> Cut:
        """`caution` multiplies the guess at how far the next load must differ."""
        faults = trial.faults
        if faults is None or trial.refused_on:
            rule = f"the stages of the {trial.refused_on} deck"
            return self._shorter(trial, trial.refused_on or "", 0.02 * caution, rule)
        if faults.crowding:
            return self._uncrowding(trial, faults, caution)
        if faults.lean_excess:
            return self._unleaning(trial.values, caution)
        self._tail_heavy = faults.cg > self._statics.target
        self._rule = "the shear limit" if faults.shear_excess else "the CG limits"
        shear = self._statics.aircraft.shear
        strain = faults.cg_excess / self._statics.lever
        strain += faults.shear_excess / float(shear.limit) if shear else 0
        cut = self._unstraining(trial.values, max(strain, _LEAST_STRAIN) * caution)
        return cut or self._shorter(trial, trial.pieces[0].deck, 0.02 * caution, self._rule)

    def cut_beforehand(self, values: Values, caution: float) -> Cut | None:
        """Once a load has failed, another that fails even as a fluid is not worth a search."""
        cut = None if self._tail_heavy is None else self._unstraining(values, 0)
        if cut is None or cut.certain < _LEAST_STRAIN * _STEPS:
            return None
        return replace(cut, doubt=ceil(_LEAST_STRAIN * _STEPS * caution))

    @cached_property
    def _fluid(self) -> Fluid:
        return Fluid(self._statics, list(self._choices.values()))

    def _unstraining(self, values: Values, strain: float) -> Cut | None:
        aboard = [place for place, index in enumerate(self._choices) if values[index]]
        poured = self._fluid.pour(aboard, bool(self._tail_heavy))
        if poured is None:
            return None
        sizes = dict(zip(self._choices, map(round, poured.strains * _STEPS), strict=True))
        certain = max(poured.excess, 0)
        doubt = _LEAST_STRAIN if certain > _LEAST_STRAIN else strain
        return _cut(self._rule, sizes, values, certain * _STEPS, doubt * _STEPS)

    def _unleaning(self, values: Values, caution: float) -> Cut:
        """At first any other ULDs abreast; after several failures, fewer."""
        abreast = (index for index, choice in self._choices.items() if choice.abreast)
        sizes = {i: 1 if values[i] or caution > _PATIENT else -1 for i in abreast}
        return _cut("the lateral imbalance limit", sizes, values, 0, caution / _PATIENT)

    def _uncrowding(self, trial: Trial, faults: Faults, caution: float) -> Cut:
        deck, length = max(faults.crowding.items(), key=lambda item: item[1])
        separated = [piece for piece in trial.pieces if piece.deck == deck and piece.keeps_from]
        group = _cheapest_group(separated)
        if group and crowding_among(separated, self._statics, self._position):
            sizes = {
                index: 1
                for index, choice in self._choices.items()
                if choice.deck == deck and group in map(str.casefold, choice.uld.groups)
            }
            return _cut(f"the separation of {group}", sizes, trial.values, 0, caution)
        share = min(length / self._statics.span, 0.04) * caution
        return self._shorter(trial, deck, share, f"the room on the {deck} deck")

    def _shorter(self, trial: Trial, deck: str, share: float, rule: str) -> Cut:
        """Less on that deck, by a share of the aircraft's length."""
        sizes = {
            index: round(float(choice.lane_length) / (2 * self._statics.span) * _STEPS)
            for index, choice in self._choices.items()
            if choice.deck == deck
        }
        return _cut(rule, sizes, trial.values, 0, share * _STEPS)


def _cut(rule: str, sizes: Mapping[int, int], failed: Values, certain: float, doubt: float) -> Cut:
    cut = Cut(rule, sizes, 0, ceil(certain), ceil(doubt))
    return replace(cut, failed=cut.at(failed))


def _cheapest_group(pieces: list[Piece]) -> str | None:
    """Of the groups that others keep away from, the one whose optional ULDs earn least."""
    shunned = {group for piece in pieces for group in piece.keeps_from}
    profits: dict[str, float] = {}
    for piece in pieces:
        for group in sorted(piece.groups & shunned) if not piece.uld.must_fly else ():
            profits[group] = profits.get(group, 0) + float(piece.uld.profit)
    return min(profits, key=profits.__getitem__, default=None)
