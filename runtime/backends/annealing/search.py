"""Rounds of reads, each longer than the last, on a core that shrinks as the answers improve."""

from dataclasses import replace

import numpy as np

from loadlang.compiler.model import Model
from loadlang.compiler.structure import find_structure
from loadlang.runtime.backends.annealing import kernel
from loadlang.runtime.backends.annealing.fixing import Core, Fixing
from loadlang.runtime.backends.annealing.kernel import Table
from loadlang.runtime.backends.annealing.menu import make_menu
from loadlang.runtime.backends.annealing.native import Cores
from loadlang.runtime.backends.annealing.tables import lay_out
from loadlang.runtime.backends.annealing.tightening import tighten
from loadlang.runtime.backends.base import Request, Samples
from loadlang.runtime.solving.arrays import Answers, as_arrays
from loadlang.runtime.solving.landscape import Landscape
from loadlang.runtime.solving.relaxation import relax

P = dict(
    reads=4,
    core0=16,
    coreg=2.5,
    sweeps0=60,
    sweepg=2.0,
    agree=4,
    budget=1e7,
    hot=0.3,
    cold=0.01,
    stiff=(1, 2, 3, 5),
    rank=8,
    gapcold=0.2,
    rise=1.08,
    fall=0.85,
    floor=1,
    two=3,
    three=0,
    alone=2,
    pricing=(0.9, 0.7, 0.8, 0.0),
    minsweep=16,
    gaphot=0.4,
    trace=0,
    minwork=0,
)


class Search:
    def __init__(self, model: Model, request: Request, cores: Cores) -> None:
        if any(constraint.is_soft for constraint in model.constraints):
            model = replace(model, objective_root=None)  # costs add to the square, not to its root
        self._request, self._cores = request, cores
        self._random = np.random.default_rng(request.seed % 2**64)
        self._landscape = landscape = Landscape(tighten(as_arrays(model)))
        lp = None
        if landscape.has_linear_objective:
            lp = relax(landscape, landscape.gradient(np.zeros(landscape.size)), request.deadline)
        self._menu = make_menu(landscape, find_structure(model))
        self._choices = Fixing(landscape, self._menu, lp)
        self._tables = lay_out(landscape, self._choices.prices, self._menu.kept_by_moves)

    def run(self) -> Samples:
        choices, request, t = self._choices, self._request, self._tables
        regrets = choices.regrets()
        rows = t.rows
        e = t.entries
        n = max(len(t.variables), 1)
        size_of = np.abs(e["coefficient"])
        plain = (size_of * (rows["worth"] + rows["cost"])[e["row"]]).sum() / n or 1.0
        priced = (size_of * (np.abs(rows["dual"]) * rows["hard"])[e["row"]]).sum() / n
        move_cost = 20 + 3 * len(e) / n
        budget = P["budget"] * request.reads * request.sweeps / 1e5
        floor = 0.0 if self._landscape.arrays.squared else choices.bound
        positive = regrets[regrets > 1e-6 * plain]
        found, bests = [], np.zeros(0)
        size, sweeps, moves = P["core0"], P["sweeps0"], 0
        while True:
            gap = bests.min(initial=np.inf) - floor
            cut = regrets[int(size)] if size < len(regrets) else np.inf
            if len(found) and gap == np.inf:
                cut = np.inf
            allowance = min(gap, cut, regrets.max(initial=0)) * (1 + 1e-9) + 1e-9 * plain
            core = choices.core(allowance)
            reads = np.zeros(P["reads"], kernel.READ)
            reads["seed"] = self._random.integers(2**63, size=len(reads))
            sweep_moves = max(core.size, P["minsweep"], len(rows) // 8)
            left = (budget - moves * move_cost) / (len(reads) * sweep_moves * move_cost)
            last = left < sweeps * (1 + P["sweepg"])
            reads["sweeps"], reads["sweep_moves"] = max(left if last else sweeps, 1), sweep_moves
            for k in ["rise", "fall", "floor", "two", "three", "alone"]:
                reads[k] = np.resize(P[k], len(reads))
            if priced and len(positive):
                fine = min(positive[min(P["rank"], len(positive) - 1)], gap)
                reads["hot"] = np.resize(P["gaphot"], len(reads)) * max(
                    min(allowance, positive[-1]), fine
                )
                reads["cold"] = fine * P["gapcold"]
            else:
                reads["hot"] = plain * P["hot"]
                reads["cold"] = plain * P["cold"]
            reads["stiffness"] = np.resize(P["stiff"], len(reads)) / (priced or 1)
            found.append(self._anneal(core, reads))
            moves += int(reads["sweeps"].sum()) * sweep_moves
            bests = np.append(bests, reads["best"])
            best = bests.min()
            if P["trace"]:
                print(
                    core.size,
                    reads["sweeps"][0],
                    moves,
                    "hot",
                    reads["hot"].round(1),
                    (reads["best"] - max(floor, -1e12 if floor > -np.inf else 0)).round(1),
                )
            agreed = best < np.inf and np.count_nonzero(bests <= best + 1e-9 * plain) >= P["agree"]
            closed = best - floor < 1e-9 * plain
            if (
                closed
                or last
                or request.deadline.passed
                or (agreed and (cut >= best - floor or len(found) > 1) and moves >= P["minwork"])
            ):
                break
            size, sweeps = size * P["coreg"], sweeps * P["sweepg"]
        ranked = np.argsort(bests, kind="stable")[: request.reads]
        return Samples(np.concatenate(found)[ranked], details={"moves": moves, "core": core.size})

    def _anneal(self, core: Core, reads: Table) -> Answers:
        tables = self._tables
        tables.variables["start"][:-1] = self._choices.start
        answers = np.zeros((len(reads), len(self._choices.start)), np.int64)
        batches = [
            (
                tables.rows.copy(),
                tables.entries,
                tables.factors,
                tables.variables.copy(),
                core.items.copy(),
                core.options,
                np.zeros(self._menu.exclusive_slots, np.int64),
                np.zeros(kernel.MAX_CHANGES, kernel.CHANGE),
                np.zeros(len(tables.rows) + 1, np.uint32),
                np.zeros(1, kernel.WALK),
                reads[part],
                answers[part],
            )
            for part in self._cores.split(len(reads))
        ]
        self._cores.run(kernel.anneal_reads, batches)
        return answers
