"""A quick, greedy search for any feasible answer: a witness that the optimum is no worse.

It may fail, and it looks only at linear constraints; whoever uses its answer checks it first.
"""

from collections import Counter, deque
from collections.abc import Sequence

from loadlang.compiler.box import Box
from loadlang.compiler.model import Constraint, Model, Polynomial

# The search reads at most this many times as many coefficients as the model has, plus a few.
PATIENCE = 8
MIN_WORK = 5000


def find_witness(
    model: Model, box: Box, energy: Polynomial, reduced_costs: Sequence[int]
) -> list[int]:
    """Start where the reduced costs point, mend what is broken, then take what gains are free."""
    search = _Search(model, box, reduced_costs)
    search.mend_all()
    if energy.degree == 1:
        for (variable,) in sorted(energy.terms, key=lambda m: abs(reduced_costs[m[0]])):
            step = -1 if energy.terms[variable,] > 0 else 1
            if search.can_move(variable, step) and not search.harm(variable, step, parities=True):
                search.move(variable, step)
    return search.values


class _Search:
    def __init__(self, model: Model, box: Box, costs: Sequence[int]) -> None:
        self.box, self.costs = box, costs
        ends = zip(costs, box.lower, box.upper, strict=True)
        self.values = [upper if cost < 0 else lower for cost, lower, upper in ends]
        self.rules = [c for c in model.constraints if not c.is_soft and c.body.degree == 1]
        self.excess = [-int(rule.limit) for rule in self.rules]
        self.columns: list[list[tuple[int, int]]] = [[] for _ in self.values]
        for row, rule in enumerate(self.rules):
            for (variable,), coefficient in rule.body.terms.items():
                self.columns[variable].append((row, int(coefficient)))
                self.excess[row] += int(coefficient) * self.values[variable]
        self.forced: Counter[int] = Counter()

    def violation(self, row: int, change: int = 0) -> int:
        return _violation(self.rules[row], self.excess[row] + change)

    def can_move(self, variable: int, step: int) -> bool:
        return self.box.lower[variable] <= self.values[variable] + step <= self.box.upper[variable]

    def harm(self, variable: int, step: int, *, parities: bool) -> int:
        """How many constraints the move would worsen."""
        return sum(
            self.violation(row, coefficient * step) > self.violation(row)
            for row, coefficient in self.columns[variable]
            if parities or self.rules[row].relation not in ("even", "odd")
        )

    def move(self, variable: int, step: int) -> None:
        self.values[variable] += step
        for row, coefficient in self.columns[variable]:
            self.excess[row] += coefficient * step

    def mend_all(self) -> None:
        work = MIN_WORK + PATIENCE * sum(map(len, self.columns))
        broken = deque(row for row in range(len(self.rules)) if self.violation(row))
        while broken and work > 0:
            row = broken.popleft()
            if self.violation(row):
                work -= len(self.rules[row].body.terms)
                moved = self.mend(row)
                touched = {other: None for v in moved for other, _ in self.columns[v]}
                broken += (other for other in touched if self.violation(other))

    def mend(self, row: int) -> list[int]:
        """Take the cheapest harmless moves; failing those, force one that has seldom been tried."""
        moves = self.helpful_moves(row)
        moved = []
        for variable, step in moves:
            if not self.harm(variable, step, parities=False):
                self.move(variable, step)
                moved.append(variable)
                if not self.violation(row):
                    break
        if moves and not moved:
            variable, step = min(
                moves, key=lambda move: self.forced[move[0]] + self.harm(*move, parities=False)
            )
            self.forced[variable] += 1
            self.move(variable, step)
            moved.append(variable)
        return moved

    def helpful_moves(self, row: int) -> list[tuple[int, int]]:
        """Each variable's move towards keeping the constraint, cheapest for its effect first."""
        rule, needed = self.rules[row], self.violation(row)
        moves = []
        for (variable,), coefficient in rule.body.terms.items():
            size, value = abs(int(coefficient)), self.values[variable]
            if rule.relation in ("even", "odd"):
                rises = value == self.box.lower[variable]
            else:
                rises = (coefficient > 0) == (self.excess[row] < 0)
            room = self.box.upper[variable] - value if rises else value - self.box.lower[variable]
            if room:
                step = min(room, max(needed // size, 1)) * (1 if rises else -1)
                moves.append(
                    (self.costs[variable] * step // min(size * abs(step), needed), variable, step)
                )
        return [(variable, step) for _, variable, step in sorted(moves)]


def _violation(rule: Constraint, excess: int) -> int:
    match rule.relation:
        case "<=":
            return max(excess, 0)
        case ">=":
            return max(-excess, 0)
        case "==":
            return abs(excess)
        case parity:
            return (excess + (parity == "odd")) % 2
