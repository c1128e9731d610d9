"""Our own annealer, compiled with Numba."""

from typing import TYPE_CHECKING

from loadlang.compiler.model import Model
from loadlang.runtime.backends.annealing.bqm import anneal_bqm
from loadlang.runtime.backends.annealing.native import Cores
from loadlang.runtime.backends.annealing.search import Search
from loadlang.runtime.backends.base import Backend, Features, Request, Samples

if TYPE_CHECKING:
    import dimod


class Anneal(Backend):
    name = "anneal"
    features = Features(takes_bqm=True, takes_model=True, short_reads=True)

    def sample(self, bqm: "dimod.BinaryQuadraticModel", request: Request) -> Samples:
        with Cores(request.deadline, self.notify) as cores:
            return Samples(anneal_bqm(bqm, request, cores))

    def solve(self, model: Model, request: Request) -> Samples:
        with Cores(request.deadline, self.notify) as cores:
            return Search(model, request, cores).run()
