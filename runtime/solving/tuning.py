"""Sample a tuned QUBO over a few rounds, adapting it to the reads of each."""

from dataclasses import replace

import numpy as np

from loadlang.compiler.model import Model
from loadlang.compiler.passes import encode_presolved
from loadlang.compiler.presolve import Presolved, presolve
from loadlang.compiler.qubo import Qubo
from loadlang.runtime.backends.base import Backend, Request
from loadlang.runtime.backends.registry import load_backend
from loadlang.runtime.solving.arrays import as_arrays
from loadlang.runtime.solving.attempt import Attempt, whole_request
from loadlang.runtime.solving.drawing import draw
from loadlang.runtime.solving.fixing import fix_by_reduced_cost
from loadlang.runtime.solving.landscape import Landscape
from loadlang.runtime.solving.pricing import K, Pricing, first_barrier
from loadlang.runtime.solving.relaxation import relax
from loadlang.runtime.solving.solution import SolveOptions
from loadlang.runtime.solving.treatments import choose_treatments

K.update(rounds=10, sweeps=25, long=200, hot=0.5, cold=20, ladder=(1, 2, 1, 0.5, 4), fix=1)


def tuned_qubo(model: Model, options: SolveOptions) -> Qubo:
    """The BQM of the round that sampled best, with no variable fixed by the tuner."""
    presolved = presolve(model)
    if options.encoding == "slack" or not presolved.model.variables:
        return encode_presolved(presolved, max_couplers=options.max_couplers)
    return tune(presolved, load_backend("neal"), options)[1]


def tune(presolved: Presolved, backend: Backend, options: SolveOptions) -> tuple[Attempt, Qubo]:
    """The reads of all rounds, and the BQM of the best round."""
    model = presolved.model
    arrays = as_arrays(model)
    landscape = Landscape(arrays)
    middle = (arrays.lower + arrays.upper) / 2
    relaxation = relax(landscape, landscape.gradient(middle), options.deadline)
    duals = np.zeros(len(model.constraints))
    if relaxation and landscape.has_linear_objective:
        duals = relaxation.prices
    treatments = choose_treatments(model, always_price=options.encoding == "priced")
    barrier = first_barrier(landscape, duals)
    pricing = Pricing(landscape, treatments, duals, barrier)

    found, fixed, details = [], {}, {}
    elite = np.zeros((0, landscape.size), dtype=np.int64)
    best_qubo, best_merit = None, None
    for number, request in enumerate(_rounds(landscape, backend, options)):
        if number and options.deadline.passed:
            break
        pricing.barrier = barrier * K["ladder"][number % len(K["ladder"])]
        qubo = encode_presolved(
            presolved, prices=pricing.for_compiler(), max_couplers=options.max_couplers
        )
        request = replace(request, beta_range=_beta_range(qubo, pricing.barrier))
        samples = draw(qubo, backend, request, fixed)
        found.append(samples.values)
        details |= samples.details
        best_qubo = best_qubo or qubo
        if not len(samples.values):
            continue
        reads = arrays.judge(samples.values[:, list(presolved.kept)])
        top = reads.best(options.keep)
        if K.get("v"):
            print(
                number,
                len(fixed),
                "B %.3g" % pricing.barrier,
                "T",
                1 / np.array(request.beta_range),
                "feas %.2f" % reads.feasible.mean(),
                [float(arrays.value(c)) for c in reads.costs[top]],
                len(np.unique(reads.answers, axis=0)),
                np.unique(pricing._boosts).round(2),
                pricing._sprung.sum(),
            )
        if len(top):
            merit = reads.costs[top[0]], -reads.feasible.mean()
            if best_merit is None or merit < best_merit:
                best_qubo, best_merit = qubo, merit
            judged = arrays.judge(np.concatenate([elite, reads.answers[top]]))
            ranked = judged.best(options.keep)
            elite = judged.answers[ranked]
            if len(elite) == options.keep:
                if arrays.is_ideal(elite[-1]):
                    break
                if K["fix"]:
                    fixed = fix_by_reduced_cost(
                        landscape, duals, landscape.costs(judged)[ranked[-1]]
                    )
                if len(fixed) == landscape.size:
                    break
        pricing.learn(reads)
    assert best_qubo is not None
    details["rounds"] = len(found)
    encoding = "slack" if best_qubo.exact else options.encoding
    attempt = Attempt(np.concatenate(found), encoding, best_qubo.bqm.num_variables, details=details)
    return attempt, best_qubo


def _rounds(landscape: Landscape, backend: Backend, options: SolveOptions) -> list[Request]:
    whole = whole_request(backend, options)
    reads, sweeps = whole.reads, whole.sweeps
    if backend.features.short_reads:
        arrays = landscape.arrays
        easy = arrays.linear[-1] and not arrays.equal.any()
        sweeps = K["sweeps"] if easy else K["long"]
        reads = reads * whole.sweeps // sweeps
    count = min(K["rounds"], backend.features.max_calls or K["rounds"], max(reads // 10, 1))
    seeds = np.random.SeedSequence(abs(options.seed)).generate_state(count) // 2
    return [
        replace(whole, seed=int(seed), reads=(reads + number) // count, sweeps=sweeps)
        for number, seed in enumerate(seeds)
    ]


def _beta_range(qubo: Qubo, barrier: float) -> tuple[float, float]:
    _, (left, right, couplers), _ = qubo.bqm.to_numpy_vectors(sort_labels=False)
    strongest = np.zeros(qubo.bqm.num_variables)
    for ends in (left, right):
        np.maximum.at(strongest, ends, np.abs(couplers))
    hot = K["hot"] * max(strongest.sum() / max(np.count_nonzero(strongest), 1) / 2, barrier)
    return 1 / hot, K["cold"] / barrier
