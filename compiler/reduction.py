"""Reduce the objective to degree two, with PyQUBO and a strength that is proven to be enough."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import combinations

from loadlang.compiler.arithmetic import collected
from loadlang.compiler.bits import Bits
from loadlang.compiler.energy import Energy
from loadlang.compiler.model import Monomial, Polynomial


@dataclass(frozen=True)
class Reduced:
    """At its least over the new bits, `polynomial` equals the objective it was made from."""

    polynomial: Polynomial
    labels: tuple[str, ...]  # the model's bits, then one for each pair that was replaced
    strength: int = 0  # in steps; 0 if nothing had to be reduced


def reduce_degree(energy: Energy, bits: Bits) -> Reduced:
    objective, labels = bits.rewritten(energy.polynomial), bits.labels
    higher = {monomial: c for monomial, c in objective.terms.items() if len(monomial) > 2}
    if not higher:
        return Reduced(objective, labels)
    from loadlang.compiler.lowering.with_pyqubo import expression

    strength = _most_at_stake(Polynomial(higher)) + 1
    entries, _ = expression(Polynomial(higher)).compile(float(strength)).to_qubo()
    pairs = sorted({name for entry in entries for name in entry if not name.isdigit()})
    new_bits = {name: bit for bit, name in enumerate(pairs, len(labels))}

    def monomial_of(entry: tuple[str, str]) -> Monomial:
        return tuple(sorted({int(name) if name.isdigit() else new_bits[name] for name in entry}))

    terms = [(monomial, c) for monomial, c in objective.terms.items() if len(monomial) <= 2]
    terms += sorted((monomial_of(entry), round(bias)) for entry, bias in entries.items())
    new_labels = (f"objective.pair[{place}]" for place in range(len(pairs)))
    return Reduced(collected(terms, objective.constant), (*labels, *new_labels), strength)


def _most_at_stake(higher: Polynomial) -> int:
    """A bit that misstates a pair's product can only change the terms that hold that pair."""
    at_stake: dict[tuple[int, int], int] = defaultdict(int)
    for monomial, coefficient in higher.terms.items():
        for pair in combinations(monomial, 2):
            at_stake[pair] += abs(int(coefficient))
    return max(at_stake.values())
