"""Compile a model to a BQM, exact or tuned, and have a sampler answer it."""

import numpy as np

from loadlang.compiler.model import Model
from loadlang.compiler.passes import encode_presolved
from loadlang.compiler.presolve import presolve
from loadlang.runtime.backends.base import Backend
from loadlang.runtime.solving.attempt import Attempt, whole_request
from loadlang.runtime.solving.sampler_call import call_sampler
from loadlang.runtime.solving.solution import SolveOptions
from loadlang.runtime.solving.tuning import tune


def sample_model(model: Model, backend: Backend, options: SolveOptions) -> Attempt:
    presolved = presolve(model)
    if not presolved.model.variables:
        only = np.array([presolved.restore(())], dtype=np.int64)
        return Attempt(only, options.encoding, 0, "optimal", details={"proven_by": "presolve"})
    if options.encoding != "slack":
        return tune(presolved, backend, options)[0]
    qubo = encode_presolved(presolved, max_couplers=options.max_couplers)
    samples = call_sampler(qubo, backend, whole_request(backend, options), fixed={})
    details = dict(samples.details)
    if qubo.doubts:
        details["not_exact"] = qubo.doubts[0].message
    return Attempt(samples.values, "slack", qubo.bqm.num_variables, details=details)
