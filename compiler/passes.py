"""The compiler's back half: from a ground model to a BQM and its decoder."""

from collections.abc import Callable
from typing import Any, ClassVar, ParamSpec, TypeVar, cast
from weakref import WeakKeyDictionary

from loadlang.compiler.bits import binarise
from loadlang.compiler.encode import encode
from loadlang.compiler.energy import objective_energy
from loadlang.compiler.exactness import find_doubts, within_float64
from loadlang.compiler.hamiltonian import assemble
from loadlang.compiler.lower import lower
from loadlang.compiler.model import Model
from loadlang.compiler.presolve import Presolved, presolve
from loadlang.compiler.qubo import Prices, Qubo
from loadlang.compiler.reduction import reduce_degree
from loadlang.compiler.size import check_couplers, check_products
from loadlang.compiler.weigh import weigh
from loadlang.compiler.weighing.balance import balanced
from loadlang.compiler.weighing.proofs import prove_weights

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def compile_model(
    model: Model, *, prices: Prices | None = None, max_couplers: int | None = None
) -> Qubo:
    """The model as a QUBO. A constraint that `prices` does not name is encoded exactly."""
    return _run_passes(model, prices or {}, max_couplers, balance=False)


def encode_presolved(
    presolved: Presolved,
    *,
    prices: Prices | None = None,
    max_couplers: int | None = None,
    balance: bool = False,
) -> Qubo:
    """The same QUBO as `compile_model` gives, for a runtime that may ask for one every round.

    `balance` raises the lighter weights for an annealer's sake, which keeps their proofs.
    """
    return _run_passes(presolved, prices or {}, max_couplers, balance)


def _run_passes(
    source: Model | Presolved, prices: Prices, max_couplers: int | None, balance: bool
) -> Qubo:
    presolved = presolve(source) if isinstance(source, Model) else source
    model, once = presolved.model, _Once(presolved)
    with within_float64(model):
        bits = once(binarise, model)
        check_products(model, bits, max_couplers)
        energy = once(objective_energy, model)
        proofs = once(prove_weights, model, energy)
        objective = once(reduce_degree, energy, bits)
        encoded = encode(model, bits, objective.labels, prices)
        penalties = weigh(encoded.penalties, proofs, energy, prices)
        if balance:
            penalties = balanced(penalties, energy)
        hamiltonian = assemble(presolved, encoded.labels, energy, objective, penalties, proofs.gap)
        check_couplers(model, hamiltonian, max_couplers)
        doubts = find_doubts(model, hamiltonian, penalties)
        bqm = lower(hamiltonian, repeatedly=source is presolved)
    return Qubo(bqm, presolved, bits, energy, proofs.gap, objective, penalties, hamiltonian, doubts)


class _Once:
    """Runs a pass that no price affects once for a presolved model, however many rounds follow."""

    _by_model: ClassVar[WeakKeyDictionary[Presolved, dict[object, Any]]] = WeakKeyDictionary()

    def __init__(self, presolved: Presolved) -> None:
        self._results = self._by_model.setdefault(presolved, {})

    def __call__(
        self, run: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        if run not in self._results:
            self._results[run] = run(*args, **kwargs)
        return cast(Result, self._results[run])
