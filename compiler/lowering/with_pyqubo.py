"""Multiply out a Hamiltonian with PyQUBO: the lowering for models of ordinary size."""

from collections.abc import Sequence
from functools import reduce
from operator import mul
from typing import Any

import numpy as np
import pyqubo

from loadlang.compiler.hamiltonian import Hamiltonian
from loadlang.compiler.lowering.biases import Biases, Couplers
from loadlang.compiler.model import Polynomial


def expand(hamiltonian: Hamiltonian) -> Biases:
    parts = []
    for polynomial, linear, quadratic in hamiltonian.terms:
        value = expression(polynomial)
        if linear:
            parts.append(linear * value)
        if quadratic:
            parts.append(quadratic * (value * value))
    entries, offset = _balanced_sum(parts).compile().to_qubo()

    # PyQUBO forgets a variable that cancels, so the vector of biases is ours.
    diagonal = np.zeros(len(hamiltonian.labels))
    pairs = np.array([(int(u), int(v)) for u, v in entries], dtype=np.int64).reshape(-1, 2)
    rows, columns = pairs.T
    values = np.array(list(entries.values()), dtype=np.float64)
    alone = rows == columns
    diagonal[rows[alone]] = values[alone]
    return Biases(diagonal, Couplers(rows[~alone], columns[~alone], values[~alone]), offset)


def expression(polynomial: Polynomial) -> Any:
    """Bits are named by their numbers, since PyQUBO gives meaning to ` * ` in a label."""
    products = [
        reduce(mul, (pyqubo.Binary(str(bit)) for bit in monomial), float(coefficient))
        for monomial, coefficient in polynomial.terms.items()
    ]
    return _balanced_sum([*products, pyqubo.Num(float(polynomial.constant))])


def _balanced_sum(parts: Sequence[Any]) -> Any:
    """PyQUBO recurses along a sum, and a chain of some thousands overflows the C stack."""
    if len(parts) <= 1:
        return parts[0] if parts else pyqubo.Num(0)
    half = len(parts) // 2
    # With `+`, Python tries the `__radd__` of a sum on the right first, which takes only numbers.
    return _balanced_sum(parts[:half]).__add__(_balanced_sum(parts[half:]))
