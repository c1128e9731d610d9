"""One call to a sampler."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from loadlang.compiler.qubo import Qubo
from loadlang.dsl.diagnostics import error
from loadlang.runtime.backends.base import Backend, Request, Samples


def draw(qubo: Qubo, backend: Backend, request: Request, fixed: Mapping[str, int]) -> Samples:
    """Samples of the BQM with some of its bits fixed, decoded to the model's variables."""
    bqm = qubo.bqm
    if fixed:
        bqm = bqm.copy()
        bqm.fix_variables(fixed)
    limit = backend.features.max_variables
    if limit is not None and bqm.num_variables > limit and not bqm.is_linear():
        raise error(
            "E0751",
            f"stage `{qubo.model.name}` needs {bqm.num_variables:,} variables, "
            f"and {backend.name} takes at most {limit:,}",
            qubo.model.span,
            hint="use --backend anneal, neal or hybrid",
        )
    samples = backend.sample(bqm, request)
    columns = qubo.bqm.variables.index
    rows = np.zeros((len(samples.values), qubo.bqm.num_variables), dtype=np.int64)
    rows[:, [columns(label) for label in bqm.variables]] = samples.values
    rows[:, [columns(label) for label in fixed]] = list(fixed.values())
    return replace(samples, values=np.asarray(qubo.decode_rows(rows), dtype=np.int64))
