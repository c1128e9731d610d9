"""Sums, rules and lists, written short."""

from collections.abc import Sequence
from itertools import islice

from loadlang.compiler.arithmetic import number_text
from loadlang.compiler.model import Constraint, Model, Monomial, Polynomial
from loadlang.dsl.units import Rational

MAX_TERMS = 6
SIGNS = {"<=": "≤", ">=": "≥", "==": "="}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}" if count else f"no {noun}s"


def listed(items: Sequence[str], most: int) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def sum_text(polynomial: Polynomial, model: Model) -> str:
    def term_text(monomial: Monomial, coefficient: Rational) -> str:
        factors = " × ".join(model.variables[variable].label for variable in monomial)
        size = "" if abs(coefficient) == 1 and factors else number_text(abs(coefficient))
        return f"{'−' if coefficient < 0 else '+'} {f'{size} {factors}'.strip()}"

    count = len(polynomial.terms)
    shown = count if count <= MAX_TERMS else MAX_TERMS // 2
    parts = [term_text(*term) for term in islice(polynomial.terms.items(), shown)]
    if shown < count:
        parts.append(f"+ … ({count:,} terms)")
    if polynomial.constant or not parts:
        parts.append(term_text((), polynomial.constant))
    text = " ".join(parts)
    return text[2:] if text.startswith("+") else f"−{text[2:]}"


def rule_text(constraint: Constraint, model: Model) -> str:
    body = sum_text(constraint.body, model)
    if constraint.relation in SIGNS:
        return f"{body} {SIGNS[constraint.relation]} {number_text(constraint.limit)}"
    return f"{body} is {constraint.relation}"
