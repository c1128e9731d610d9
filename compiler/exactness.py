"""Whether the promise of exactness survives the chosen weights, and float64."""

from collections.abc import Sequence
from math import isfinite, lcm

from loadlang.compiler.arithmetic import number_text
from loadlang.compiler.encodings.penalty import Term
from loadlang.compiler.hamiltonian import Hamiltonian
from loadlang.compiler.model import Model
from loadlang.compiler.qubo import Weighed
from loadlang.dsl.diagnostics import Diagnostic, LoadError, error
from loadlang.dsl.units import Rational

# In steps. Whole numbers and halves are stored and summed without error up to the first. A step
# such as 0.1 rounds each bias once, which up to the second moves no energy by half a step.
EXACT_UP_TO = 2**52
SAFE_ROUNDING_UP_TO = 2**47


def doubts(
    model: Model, hamiltonian: Hamiltonian, penalties: Sequence[Weighed], step: Rational
) -> tuple[Diagnostic, ...]:
    """Every reason, but tuning, why a ground state might not be an optimal feasible answer."""
    magnitude = sum(map(_magnitude, hamiltonian.terms)) + abs(hamiltonian.offset / float(step))
    if not isfinite(magnitude * max(hamiltonian.step, 1)):
        raise OverflowError
    unproven = {
        w.penalty.constraint.name: w for w in penalties if w.source == "model" and not w.is_proven
    }
    found = [_unproven_weight(weighed, step) for weighed in unproven.values()]
    if all(weighed.is_proven for weighed in penalties):
        parts = lcm(*(w.steps.denominator for w in penalties if not isinstance(w.steps, float)))
        is_binary_fraction = (step.denominator * parts).bit_count() == 1
        if is_binary_fraction:
            odd_part = step.numerator // (step.numerator & -step.numerator)
            fits = magnitude * parts * odd_part <= EXACT_UP_TO
        else:
            fits = False
        if not fits and magnitude * parts > SAFE_ROUNDING_UP_TO:
            found.append(_beyond_precision(model, magnitude * float(step), step))
    return tuple(found)


def _magnitude(term: Term) -> float:
    """A bound on the term's biases, and on their sum in any state that it does not penalise."""
    polynomial = term.polynomial
    numbers = [polynomial.constant, *polynomial.terms.values()]
    total = float(sum(map(abs, numbers)))
    if not term.quadratic:
        return abs(term.linear) * total
    # Where the square is zero, the positive numbers in play add up to the negative ones.
    balanced = total - abs(float(sum(numbers)))
    reach = max(balanced, 2 * float(max(map(abs, numbers))))
    return (abs(term.quadratic) * reach + abs(term.linear)) * reach


def _unproven_weight(weighed: Weighed, step: Rational) -> Diagnostic:
    constraint = weighed.penalty.constraint
    return Diagnostic(
        "W0554",
        f"the BQM is not provably exact: `{constraint.label}` has the penalty "
        f"{number_text(weighed.steps * step)}, and the proven one is "
        f"{number_text(weighed.proof.weight * step)}",
        constraint.span,
        "leave out `penalty` to get the proven one, or check each sample against the constraints",
    )


def _beyond_precision(model: Model, magnitude: float, step: Rational) -> Diagnostic:
    return Diagnostic(
        "W0556",
        f"the BQM of stage `{model.name}` is not provably exact: its energies reach "
        f"{magnitude:.1e}, where float64 may not tell apart answers that differ by "
        f"{number_text(step)}",
        model.span,
        "round the data to fewer digits, or solve with `--backend anneal` or `--backend highs`, "
        "which need no BQM",
    )


def beyond_float64(model: Model) -> LoadError:
    return error(
        "E0557",
        f"the BQM of stage `{model.name}` needs numbers beyond the range of float64",
        model.span,
        "bring its coefficients and bounds closer to 1, and round them to fewer digits",
    )
