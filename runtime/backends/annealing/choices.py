"""What each item may choose, what each choice gives up, and so which choices can be ruled out.

At the LP relaxation's prices, an answer's objective is at least `bound` plus the *regrets* of its
choices. Once an answer is known, no better one makes a choice whose regret exceeds the gap.
"""

from dataclasses import dataclass

import numpy as np

from loadlang.compiler.structure import Structure, slot_numbers
from loadlang.runtime.backends.annealing.kernel import ITEM, NONE, OPTION, Table
from loadlang.runtime.solving.arrays import Answers, Flags, Floats, Indices
from loadlang.runtime.solving.landscape import Landscape
from loadlang.runtime.solving.relaxation import Relaxation


@dataclass(frozen=True)
class Core:
    """The part of a model that is still open. All else stays as it is in `start`."""

    items: Table
    options: Table
    start: Answers
    size: int  # how many other choices its items have


class Choices:
    """Every binary variable is an option of one item; so is "nowhere", for most items.

    Options are sorted by item, then by slot.
    """

    def __init__(self, landscape: Landscape, structure: Structure, lp: Relaxation | None) -> None:
        self._lower, self._upper = landscape.arrays.lower, landscape.arrays.upper
        self.exclusive_slots = len(structure.slots)
        self._list_options(landscape, structure)
        self.duals = np.zeros(len(landscape.arrays.soft))
        self.bound = -np.inf
        self._regrets = np.zeros(len(self._options))
        self._slopes = np.zeros(len(self._integers))
        if lp and landscape.has_linear_objective:
            self._price(landscape, structure, lp.prices)
        self._round(lp.point if lp else np.clip(0.0, self._lower, self._upper))

    @property
    def regrets(self) -> Floats:
        """Of every departure from the start, least first."""
        departures = np.delete(self._regrets, self._first_choices)
        return np.sort(np.concatenate([departures, np.abs(self._slopes)]))

    def core(self, allowance: float) -> Core:
        """The choices whose regret is within the allowance, and what the moves need besides."""
        is_open = (self._regrets <= allowance) | self._refuges
        is_open[self._first_choices] = True
        counts = np.add.reduceat(is_open, self._firsts, dtype=np.intp)
        movable = counts > 1
        is_open &= movable[self._owners]
        choosers = np.zeros(np.count_nonzero(movable), ITEM)
        choosers["upper"] = np.cumsum(counts[movable]) - 1
        choosers["lower"] = choosers["upper"] - counts[movable] + 1
        choosers["start"] = np.cumsum(is_open)[self._first_choices[movable]] - 1
        choosers["variable"] = NONE
        counters = self._open_integers(allowance)
        size = np.count_nonzero(is_open) - len(choosers)
        size += int(np.log2(1.0 + counters["upper"] - counters["lower"]).sum())
        items = np.concatenate([choosers, counters]) if len(counters) else choosers
        return Core(items, self._options[is_open], self._start, int(size))

    def _list_options(self, landscape: Landscape, structure: Structure) -> None:
        binary = (self._lower == 0) & (self._upper == 1)
        self._integers = np.flatnonzero(~binary)
        item_of = np.full(landscape.size, NONE)
        for number, item in enumerate(structure.items):
            item_of[list(item.variables)] = number
        singles = np.flatnonzero(binary & (item_of == NONE))
        item_of[singles] = len(structure.items) + np.arange(len(singles))
        required = np.zeros(len(structure.items) + len(singles), bool)
        required[: len(structure.items)] = [item.required for item in structure.items]

        variables = np.flatnonzero(binary)
        slots = np.array(slot_numbers(landscape.arrays.model, structure), np.intp)[variables]
        displaceable = np.zeros_like(required)
        displaceable[item_of[variables[slots < self.exclusive_slots]]] = True
        may_idle = np.flatnonzero(~required | displaceable)
        nowhere = np.full(len(may_idle), NONE)
        owners = np.concatenate([may_idle, item_of[variables]])
        options = np.zeros(len(owners), OPTION)
        options["variable"] = np.concatenate([nowhere, variables])
        options["slot"] = np.concatenate([nowhere, slots])
        order = np.lexsort((options["slot"], owners))
        self._options, self._owners = options[order], owners[order]
        self._firsts = np.searchsorted(self._owners, np.arange(len(required)))

        idle = self._options["variable"] == NONE
        self._refuges: Flags = idle & displaceable[self._owners]
        self._forbidden: Flags = idle & required[self._owners]
        self.kept_by_moves: Flags = np.zeros(len(landscape.arrays.soft), bool)
        for number, item in enumerate(structure.items):
            self.kept_by_moves[item.constraint] = not (item.required and displaceable[number])
        for slot in structure.slots:
            self.kept_by_moves[slot.constraint] = not slot.required

    def _price(self, landscape: Landscape, structure: Structure, prices: Floats) -> None:
        prices = prices.copy()
        prices[[item.constraint for item in structure.items]] = 0
        reduced = landscape.reduced_costs(prices)
        costs = np.append(reduced, 0.0)[self._options["variable"]]
        costs[self._forbidden] = np.inf
        least = np.minimum.reduceat(costs, self._firsts)
        self._regrets = costs - least[self._owners]
        self._slopes = reduced[self._integers]
        self.bound = float(
            least.sum() + self._slopes @ self._cheap_ends() + prices @ landscape.constants[:-1]
        )
        self.duals = prices

    def _cheap_ends(self) -> Answers:
        return np.where(self._slopes < 0, self._upper[self._integers], self._lower[self._integers])

    def _round(self, point: Floats) -> None:
        """Starts each item on its largest share in the point, if that is not taken already."""
        shares = np.append(point, 0.0)[self._options["variable"]]
        idle = self._options["variable"] == NONE
        shares[idle] = 1 - np.add.reduceat(shares, self._firsts)[self._owners[idle]]
        chosen: Indices = np.lexsort((-shares, self._owners))[self._firsts]
        slots = self._options["slot"][chosen]
        clashing = (slots != NONE) & (slots < self.exclusive_slots)
        if self.exclusive_slots:
            clashing[np.unique(slots, return_index=True)[1]] = False
        self._first_choices = np.where(clashing, self._firsts, chosen)
        start = np.zeros(len(point) + 1, np.int64)
        start[self._options["variable"][self._first_choices]] = 1
        start[self._integers] = np.rint(point[self._integers])
        self._start = np.clip(start[:-1], self._lower, self._upper)

    def _open_integers(self, allowance: float) -> Table:
        lower, upper = self._lower[self._integers], self._upper[self._integers]
        start = self._start[self._integers]
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = np.fmin(allowance / np.abs(self._slopes), upper - lower).astype(np.int64)
        items = np.zeros(len(start), ITEM)
        items["lower"] = np.minimum(np.maximum(self._cheap_ends() - reach, lower), start)
        items["upper"] = np.maximum(np.minimum(self._cheap_ends() + reach, upper), start)
        items["start"], items["variable"] = start, self._integers
        return items[items["lower"] < items["upper"]]  # type: ignore[no-any-return]
