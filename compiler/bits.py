"""Bounded integers as bits, in the quasi-binary code."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from math import comb, prod

from loadlang.compiler.arithmetic import collected
from loadlang.compiler.model import Model, Monomial, Polynomial
from loadlang.dsl.units import Rational


def quasi_binary(span: int) -> tuple[int, ...]:
    """The fewest coefficients whose subset sums are exactly 0..span: 1, 2, 4, …, and the rest."""
    if span <= 0:
        return ()
    doublings = span.bit_length() - 1
    return (*(1 << power for power in range(doublings)), span + 1 - (1 << doublings))


@dataclass(frozen=True, slots=True)
class Register:
    """A whole number held in consecutive bits: `least + Σ coefficient × bit`."""

    name: str
    first: int
    coefficients: tuple[int, ...]
    least: int = 0

    @property
    def terms(self) -> dict[Monomial, Rational]:
        return {(bit,): c for bit, c in enumerate(self.coefficients, self.first)}

    @property
    def labels(self) -> list[str]:
        return [f"{self.name}[{place}]" for place in range(len(self.coefficients))]


@dataclass(frozen=True)
class Bits:
    """The bits that stand for a model's variables. A binary variable is its own bit."""

    labels: tuple[str, ...]
    firsts: tuple[int, ...]  # each variable's first bit
    integers: dict[int, Register]  # by variable

    def rewritten(self, polynomial: Polynomial) -> Polynomial:
        """A polynomial in the variables, as one in their bits."""
        if not self.integers:
            return polynomial
        terms = (term for m, c in polynomial.terms.items() for term in self._expanded(m, c))
        return collected(terms, polynomial.constant)

    def count_products(self, polynomial: Polynomial) -> int:
        """At most how many terms `rewritten` would make of the polynomial's products."""
        return sum(
            prod(self._count_power(*factor) for factor in Counter(monomial).items())
            for monomial in polynomial.terms
            if len(monomial) > 1
        )

    def _count_power(self, variable: int, power: int) -> int:
        if register := self.integers.get(variable):
            chosen = range(0 if register.least else 1, power + 1)
            return sum(comb(len(register.coefficients), count) for count in chosen)
        return 1

    def _expanded(
        self, monomial: Monomial, coefficient: Rational
    ) -> Iterator[tuple[Monomial, Rational]]:
        product = Polynomial({}, coefficient)
        for variable in monomial:
            register = self.integers.get(variable) or Register("", self.firsts[variable], (1,))
            factor = Polynomial(register.terms, register.least)
            product = collected(
                (tuple(sorted({*left, *right})), a * b)
                for left, a in _with_constant(product)
                for right, b in _with_constant(factor)
            )
        return _with_constant(product)


def _with_constant(polynomial: Polynomial) -> Iterator[tuple[Monomial, Rational]]:
    yield from polynomial.terms.items()
    if polynomial.constant:
        yield (), polynomial.constant


def binarise(model: Model) -> Bits:
    labels: list[str] = []
    firsts, integers = [], {}
    for index, variable in enumerate(model.variables):
        firsts.append(len(labels))
        if variable.is_binary:
            labels.append(variable.label)
        else:
            coefficients = quasi_binary(variable.upper - variable.lower)
            register = Register(f"{variable.label}.bit", len(labels), coefficients, variable.lower)
            integers[index] = register
            labels += register.labels
    return Bits(tuple(labels), tuple(firsts), integers)
