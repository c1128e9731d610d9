"""Hard inequalities restated so that they allow the same answers with less slack."""

from dataclasses import replace
from heapq import nsmallest

from loadlang.compiler.box import Box, Interval
from loadlang.compiler.model import Constraint, Monomial, Polynomial

# Subset sums are searched as a bit set of `room` bits, shifted once for each term.
MAX_SUBSET_SUM_WORK = 10**8


def tightened(constraint: Constraint, reach: Interval, box: Box) -> Constraint:
    """A knapsack with its limit lowered to a sum that exists, or seen to be "at most one"."""
    terms = constraint.body.terms
    if constraint.relation not in ("<=", ">="):
        return constraint
    sizes = [abs(int(coefficient)) for coefficient in terms.values()]
    if max(sizes) == 1 or not all(_takes_two_values(monomial, box) for monomial in terms):
        return constraint
    side = 1 if constraint.relation == "<=" else -1
    room = int(side * (constraint.limit - reach[side < 0]))
    if max(sizes) <= room < sum(nsmallest(2, sizes)):
        body = Polynomial({monomial: 1 if c > 0 else -1 for monomial, c in terms.items()})
        return replace(constraint, body=body, limit=box.reach(body)[side < 0] + side)
    unusable = room - _largest_sum(sizes, room)
    return replace(constraint, limit=constraint.limit - side * unusable) if unusable else constraint


def _takes_two_values(monomial: Monomial, box: Box) -> bool:
    return len(monomial) == 1 and box.upper[monomial[0]] - box.lower[monomial[0]] == 1


def _largest_sum(sizes: list[int], room: int) -> int:
    if room * len(sizes) > MAX_SUBSET_SUM_WORK:
        return room
    sums, within_room = 1, (2 << room) - 1
    for size in sizes:
        if size <= room:
            sums |= (sums << size) & within_room
        if sums >> room:
            break
    return sums.bit_length() - 1


def odd_terms(constraint: Constraint) -> frozenset[Monomial]:
    """The terms that decide whether the body is even or odd."""
    return frozenset(monomial for monomial, c in constraint.body.terms.items() if c % 2)


def tightened_by_parity(constraint: Constraint, parity: Constraint) -> Constraint:
    """An even count that is at most 19 is at most 18. `parity` has the same odd terms."""
    if constraint.limit % 2 == (parity.relation == "odd"):
        return constraint
    return replace(constraint, limit=constraint.limit + (-1 if constraint.relation == "<=" else 1))
