"""The default method: the stages on the back end, then search, with failures fed back."""

from dataclasses import replace

from loadlang.compiler.model import Model, Values
from loadlang.runtime.rows.answers import repaired, solved
from loadlang.runtime.rows.feedback import Cut, Feedback
from loadlang.runtime.rows.obstacles import check_demands, no_selection
from loadlang.runtime.rows.outcome import Outcome
from loadlang.runtime.rows.selection import Selection, check_offers, join
from loadlang.runtime.rows.stages import RowStages, kinds_of
from loadlang.runtime.rows.statics import Statics
from loadlang.runtime.rows.trial import Homes, Partition, Trial, try_positions
from loadlang.runtime.solving.solution import Solution

_MAX_LOADS = 40  # tried before giving up
_MAX_BETTER_LOADS = 6  # tried after the first valid one
_CAUTION_GROWTH = 1.6  # with each failure in a row
_PARTITION_EFFORT = 0.2  # its answer is only where the search starts


def plan_by_default(stages: RowStages, statics: Statics) -> Outcome:
    selection, values = select(stages)
    return Search(stages, statics, selection, homes={}).run(values, on_backend=True)


def select(stages: RowStages) -> tuple[Selection, Values]:
    """Each deck on the back end; then both together, if a limit on both is broken."""
    options = stages.job.options
    parts, values = [], []
    for deck in stages.decks:
        model = stages.ground(stages.job.pipeline.decks[deck].select, options)
        check_offers(stages, deck, model)
        share = replace(options, deadline=options.deadline.share(0.4))
        solution = _rescued(stages, solved(model, kinds_of(stages.choices(model)), share))
        if solution.values is None:
            raise no_selection(stages, join(stages, [model]))
        stages.answer(model, solution.values)
        parts.append(model)
        values += solution.values
    selection = join(stages, parts)
    if selection.model.is_feasible(values):
        return selection, values
    return selection, reselect(stages, selection, values)


def reselect(stages: RowStages, selection: Selection, near: Values) -> Values:
    solution = repaired(selection.model, kinds_of(selection.choices), near, stages.job.options)
    stages.solutions.append(solution)
    if solution.values is None:
        raise no_selection(stages, selection)
    return solution.values


def _rescued(stages: RowStages, solution: Solution) -> Solution:
    """The solution, on record; if the back end found no answer, then one found without it."""
    stages.solutions.append(solution)
    if solution.values is None and solution.status != "infeasible":
        solution = _from_scratch(stages, solution.model)
        stages.solutions.append(solution)
    return solution


def _from_scratch(stages: RowStages, model: Model) -> Solution:
    start = [variable.lower for variable in model.variables]
    return repaired(model, {}, start, replace(stages.job.options, effort=_PARTITION_EFFORT))


class Search:
    """Try a load; if it fails, cut it off and select again. Once one is valid, ease the cuts."""

    def __init__(
        self, stages: RowStages, statics: Statics, selection: Selection, homes: Homes
    ) -> None:
        self._stages, self._statics, self._selection = stages, statics, selection
        self._homes, self._options = homes, stages.job.options
        self._position = stages.job.pipeline.plugin("positioning")
        self._feedback = Feedback(selection, statics, self._position)
        self._cuts: list[Cut] = []
        self._failures: list[Trial] = []
        self._best: Outcome | None = None
        self._repairs: list[Solution] = []  # those that led to the present load

    def run(self, first: Values, on_backend: bool) -> Outcome:
        """Only the first load's partitions may go to the back end, whose calls can cost money."""
        values: Values | None = first
        caution, left, record = 1.0, _MAX_LOADS, []
        while values is not None and left:
            self._options.progress(f"positioning load {len(self._cuts) + 1}")
            cut = self._feedback.cut_beforehand(values, caution) or self._try(
                values, caution, on_backend and values is first
            )
            left -= 1
            if cut:
                self._cuts.append(cut.sparing(self._best.trial.values) if self._best else cut)
                caution *= 1 if cut.certain else _CAUTION_GROWTH
            else:
                caution, left, record = 1, min(left, _MAX_BETTER_LOADS), self._repairs
            if self._best and (self._options.deadline.passed or not left):
                break
            values = self._next_load(values, ease=cut is None)
        self._stages.solutions += record
        return self._best or Outcome(self._selection, min(self._failures, key=_distance))

    def _try(self, values: Values, caution: float, on_backend: bool) -> Cut | None:
        trial = self.attempt(values, on_backend)
        if trial.is_valid:
            rules = " and ".join(dict.fromkeys(cut.rule for cut in self._cuts))
            hindrance = rules and f"no layout with it was found that keeps {rules}"
            self._best = Outcome(self._under_cuts(), trial, hindrance)
            return None
        if not self._failures and (trial.faults is None or trial.faults.crowding):
            chosen = (c for index, c in self._selection.choices.items() if values[index])
            check_demands(chosen, self._statics, self._position)
        self._failures.append(trial)
        return self._feedback.cut_after(trial, caution)

    def attempt(self, values: Values, on_backend: bool) -> Trial:
        """Partition and position one load."""
        stages = self._stages
        for model, answer in self._selection.split(values):
            stages.answer(model, answer)
        partitions = []
        for deck in stages.decks:
            model = stages.ground(stages.job.pipeline.decks[deck].partition, self._options)
            if on_backend:
                deadline = self._options.deadline.share(0.3)
                effort = self._options.effort * _PARTITION_EFFORT
                options = replace(self._options, effort=effort, deadline=deadline)
                solution = _rescued(stages, solved(model, {}, options))
            else:
                solution = _from_scratch(stages, model)
                self._repairs.append(solution)
            if solution.values is None:
                return Trial(values, refused_on=deck)
            stages.answer(model, solution.values)
            partitions.append(Partition(deck, model, solution.values))
        load = self._selection.load(values)
        return try_positions(stages, self._statics, values, load, partitions, self._homes)

    def _next_load(self, near: Values, ease: bool) -> Values | None:
        """The best under the cuts, which are eased until it beats the best valid load."""
        while True:
            if ease:
                eased = [cut.ease() for cut in self._cuts]
                if eased == self._cuts:
                    return None
                self._cuts = eased
            model = self._under_cuts().model
            solution = repaired(model, kinds_of(self._selection.choices), near, self._options)
            self._repairs = [replace(solution, details={"cuts": len(self._cuts)})]
            if (values := solution.values) is not None and (
                self._best is None or model.value(values) > model.value(self._best.trial.values)
            ):
                return values
            ease = True

    def _under_cuts(self) -> Selection:
        model = self._selection.model
        return self._selection.limited(*(c.constraint(model, n) for n, c in enumerate(self._cuts)))


def _distance(trial: Trial) -> tuple[bool, tuple[float, ...]]:
    return trial.faults is None, () if trial.faults is None else trial.faults.rank
