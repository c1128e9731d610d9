"""Weights raised so that an annealer feels every constraint at the same temperature.

One flip costs a penalty about its weight times a coefficient squared. With each weight at its
proven least, a limit in kilograms freezes the variables while a parity is too faint to feel.
"""

from collections.abc import Sequence

from loadlang.compiler.arithmetic import whole_terms
from loadlang.compiler.energy import Energy
from loadlang.compiler.weighing.proofs import Weighed


def balanced(penalties: Sequence[Weighed], energy: Energy) -> tuple[Weighed, ...]:
    """Only proven weights of hard constraints change, and only upwards, so their proofs stand."""
    couplings = (abs(c) // 2 for monomial, c in whole_terms(energy.polynomial) if len(monomial) > 1)
    stiffest = max([*couplings, *(w.steps * _leverage(w) for w in penalties)], default=0)

    def raised(weighed: Weighed) -> Weighed:
        steps = int(stiffest // _leverage(weighed))
        is_ours = weighed.source == "proof" and not weighed.penalty.constraint.is_soft
        if is_ours and steps > weighed.steps:
            return weighed._replace(steps=steps, source="balance")
        return weighed

    return tuple(map(raised, penalties))


def _leverage(weighed: Weighed) -> int:
    """About what a typical flip adds to the penalty, for each unit of its weight."""
    if weighed.penalty.term is None or not weighed.penalty.term.quadratic:
        return 1
    sizes = [abs(coefficient) for _, coefficient in whole_terms(weighed.penalty.constraint.body)]
    return sum(sizes) ** 2 // len(sizes) ** 2
