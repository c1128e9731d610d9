"""What another package needs to add a back end or a plugin; docs/extending.md shows how."""

from loadlang.compiler.model import Constraint, Model, Polynomial, Values, Variable
from loadlang.dsl.diagnostics import LoadError, error
from loadlang.runtime.aircraft.figures import Shear
from loadlang.runtime.backends.base import Backend, Deadline, Features, Request, Samples
from loadlang.runtime.plan import RowPlacement
from loadlang.runtime.positions.loading import Refinement
from loadlang.runtime.rows.positioning import Piece, Positioning
from loadlang.runtime.rows.statics import Spread

__all__ = [
    "Backend",
    "Constraint",
    "Deadline",
    "Features",
    "LoadError",
    "Model",
    "Piece",
    "Polynomial",
    "Positioning",
    "Refinement",
    "Request",
    "RowPlacement",
    "Samples",
    "Shear",
    "Spread",
    "Values",
    "Variable",
    "error",
]
