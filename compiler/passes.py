"""The compiler's back half: from a ground model to a BQM and its decoder."""

from functools import lru_cache

from loadlang.compiler.bits import Bits, binarise
from loadlang.compiler.box import Box
from loadlang.compiler.encode import encode
from loadlang.compiler.encodings.excess import Excess, excess_of
from loadlang.compiler.energy import Energy, objective_energy
from loadlang.compiler.exactness import beyond_float64, doubts
from loadlang.compiler.hamiltonian import assemble
from loadlang.compiler.lower import lower
from loadlang.compiler.model import Model
from loadlang.compiler.presolve import Presolved, presolve
from loadlang.compiler.qubo import Prices, Qubo
from loadlang.compiler.reduction import Reduced, reduce_degree
from loadlang.compiler.size import DEFAULT_MAX_COUPLERS, check_couplers, check_products
from loadlang.compiler.weigh import weigh
from loadlang.compiler.weighing.proofs import Proofs, prove_weights


def compile_model(
    model: Model, *, prices: Prices | None = None, max_couplers: int | None = None
) -> Qubo:
    """The model as a QUBO. A constraint that `prices` does not name is encoded exactly."""
    return _run_passes(presolve(model), prices or {}, max_couplers, repeatedly=False)


def encode_presolved(
    presolved: Presolved, *, prices: Prices | None = None, max_couplers: int | None = None
) -> Qubo:
    """The same QUBO as `compile_model` gives, for a tuner that asks for one every round."""
    return _run_passes(presolved, prices or {}, max_couplers, repeatedly=True)


def _run_passes(
    presolved: Presolved, prices: Prices, max_couplers: int | None, *, repeatedly: bool
) -> Qubo:
    model = presolved.model
    limit = DEFAULT_MAX_COUPLERS if max_couplers is None else max_couplers
    try:
        energy, proofs, bits, objective, excesses = _before_prices(presolved, limit)
        encoded = encode(excesses, objective.labels, prices)
        penalties = weigh(encoded.penalties, proofs, energy.step, prices)
        hamiltonian = assemble(
            presolved, encoded.labels, energy, objective.polynomial, penalties, proofs.gap.width + 1
        )
        check_couplers(hamiltonian, model, limit)
        found = doubts(model, hamiltonian, penalties, energy.step)
        bqm = lower(hamiltonian, repeatedly=repeatedly)
    except (OverflowError, ZeroDivisionError):
        raise beyond_float64(model) from None
    return Qubo(bqm, presolved, bits, energy, objective, penalties, proofs.gap, found)


@lru_cache(maxsize=2)
def _before_prices(
    presolved: Presolved, limit: int
) -> tuple[Energy, Proofs, Bits, Reduced, list[Excess]]:
    model = presolved.model
    box = Box.of(model.variables)
    bits = binarise(model)
    check_products(model, bits, limit)
    energy = objective_energy(model)
    proofs = prove_weights(model, box, energy)
    objective = reduce_degree(bits.rewritten(energy.polynomial), bits.labels)
    excesses = [excess_of(constraint, box, bits) for constraint in model.constraints]
    return energy, proofs, bits, objective, excesses
