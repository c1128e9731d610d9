"""The whole energy, as a sum of terms whose squares are not yet multiplied out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from loadlang.compiler.arithmetic import collected
from loadlang.compiler.encodings.penalty import Term
from loadlang.compiler.energy import Energy
from loadlang.compiler.model import Polynomial
from loadlang.compiler.presolve import Presolved
from loadlang.compiler.qubo import Weighed


@dataclass(frozen=True)
class Hamiltonian:
    """`offset + step × Σ terms`. Counting in steps keeps float64 sums whole, and so exact."""

    labels: tuple[str, ...]
    terms: tuple[Term, ...]
    step: float
    offset: float


def assemble(
    presolved: Presolved,
    labels: Sequence[str],
    energy: Energy,
    objective: Polynomial,
    penalties: Sequence[Weighed],
    gate_weight: int,
) -> Hamiltonian:
    terms = [Term(objective, linear=1)]
    for weighed in penalties:
        terms += _terms(weighed, energy, gate_weight)

    # A fixed binary variable keeps its label, with a bias like the objective's own to hold it.
    variables = presolved.original.variables
    fixed = {variables[v].label: x for v, x in presolved.fixed.items() if variables[v].is_binary}
    if fixed:
        bias = max(map(abs, objective.terms.values()), default=1)
        pins = {(bit,): 1 - 2 * x for bit, x in enumerate(fixed.values(), len(labels))}
        terms.append(Term(Polynomial(pins, sum(fixed.values())), linear=float(bias)))
    return Hamiltonian((*labels, *fixed), tuple(terms), float(energy.step), float(energy.offset))


def _terms(weighed: Weighed, energy: Energy, gate_weight: int) -> Iterator[Term]:
    penalty = weighed.penalty
    if weighed.steps and penalty.term.polynomial.terms:
        yield penalty.term.times(float(weighed.steps))
    if penalty.price:
        yield penalty.price.times(1 / float(energy.step))
    if penalty.gates:
        gates = collected(term for gate in penalty.gates for term in gate.penalty.terms.items())
        yield Term(gates, linear=float(gate_weight))
    for register in penalty.charged:
        yield Term(Polynomial(register.terms), linear=float(weighed.proof.bound))
