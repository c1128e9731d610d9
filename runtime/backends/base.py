"""What a back end is asked, and what it answers."""

import time
from abc import ABC
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import NDArray

from loadlang.compiler.model import Model

if TYPE_CHECKING:
    import dimod


class Deadline:
    """When work must stop: after a time limit, or when the user interrupts."""

    def __init__(self, seconds: float | None = None, within: "Deadline | None" = None) -> None:
        self._end = None if seconds is None else time.monotonic() + seconds
        self._within = within
        self._interrupted = False

    def interrupt(self) -> None:
        self._interrupted = True

    def remaining(self) -> float | None:
        """Seconds left, or None without a limit."""
        if self._interrupted:
            return 0.0
        own = None if self._end is None else max(self._end - time.monotonic(), 0.0)
        outer = self._within.remaining() if self._within else None
        return min((left for left in (own, outer) if left is not None), default=None)

    @property
    def passed(self) -> bool:
        return self.remaining() == 0

    def share(self, fraction: float) -> "Deadline":
        """A deadline for one step, which may use that fraction of the time left."""
        left = self.remaining()
        return Deadline(None if left is None else left * fraction, within=self)


@dataclass(frozen=True)
class Request:
    seed: int
    reads: int = 100
    sweeps: int = 1000
    deadline: Deadline = field(default_factory=Deadline)
    # Advice to an annealer: the first and last inverse temperature, in the BQM's own energy.
    beta_range: tuple[float, float] | None = None


@dataclass(frozen=True)
class Samples:
    """Answers exactly as the back end found them.

    `values` has a row for each read, and a column for each variable in the BQM's or model's order.
    """

    values: NDArray[np.int64]
    proof: Literal["optimal", "infeasible"] | None = None  # about the model, never about a BQM
    bound: float | None = None  # proven, on the model's objective
    details: Mapping[str, float | str] = field(default_factory=dict)  # e.g. chain lengths


@dataclass(frozen=True)
class Features:
    takes_bqm: bool
    takes_model: bool
    max_variables: int | None = None  # of a dense BQM
    max_calls: int | None = None  # for one stage, where calls are slow or cost money
    remote: bool = False
    emulated: bool = False
    chained: bool = False  # its variables are chains of qubits, which only weak couplers let flip
    reads: int = 100  # for one stage at effort 1, over all its calls
    short_reads: bool = False  # a read costs its sweeps, so many short reads may replace a long one


class Backend(ABC):
    """A sampler of BQMs, a solver of ground models, or both: `features` says which."""

    name: str
    features: Features
    notify: Callable[[str], None] = staticmethod(lambda message: None)

    def sample(self, bqm: "dimod.BinaryQuadraticModel", request: Request) -> Samples:
        raise NotImplementedError(f"{self.name} takes no BQM")

    def solve(self, model: Model, request: Request) -> Samples:
        raise NotImplementedError(f"{self.name} takes no constrained model")
