"""A constraint as the encodings read it: by how much its body passes its limit."""

from typing import NamedTuple

from loadlang.compiler.arithmetic import negated
from loadlang.compiler.bits import Bits
from loadlang.compiler.box import Box
from loadlang.compiler.model import Constraint, Polynomial


class Excess(NamedTuple):
    """`body − limit` over bits, negated for ≥: an inequality holds where this is at most 0."""

    constraint: Constraint
    polynomial: Polynomial
    low: int
    high: int


def excess_of(constraint: Constraint, box: Box, bits: Bits) -> Excess:
    difference = Polynomial(constraint.body.terms, -constraint.limit)
    low, high = map(int, box.reach(difference))
    if constraint.relation == ">=":
        return Excess(constraint, bits.rewritten(negated(difference)), -high, -low)
    return Excess(constraint, bits.rewritten(difference), low, high)
