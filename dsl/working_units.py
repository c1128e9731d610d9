"""Choosing the units in which a program is compiled and reported."""

from collections.abc import Iterable

from loadlang.dsl import syntax
from loadlang.dsl.units import LENGTH, MASS, TIME, UNITS, Dimension, WorkingUnits
from loadlang.dsl.walking import descendants

# The settings of an aircraft's `units` block.
UNIT_SETTINGS = {"weight": MASS, "length": LENGTH}


def written_units(declarations: Iterable[syntax.Node]) -> list[str]:
    """The units of quantities and columns, in the order written."""
    units = []
    for declaration in declarations:
        for node in descendants(declaration):
            if isinstance(node, syntax.Number) and node.unit:
                units.append(node.unit)
            elif isinstance(node, syntax.Column) and node.type.text in UNITS:
                units.append(node.type.text)
    return units


def aircraft_units(aircraft: syntax.Block | None) -> list[str]:
    return [
        setting.value.value
        for block in (aircraft.entries if aircraft else ())
        if isinstance(block, syntax.Block) and block.kind.text == "units"
        for setting in block.entries
        if isinstance(setting, syntax.Setting) and isinstance(setting.value, syntax.Text)
    ]


def working_units(preferred: list[str]) -> WorkingUnits:
    """The first of `preferred` for each base quantity; failing a length, a volume's."""
    candidates = [*preferred, *(unit.removesuffix("3") for unit in preferred), "kg", "m", "s"]

    def first(dimension: Dimension) -> str:
        return next(unit for unit in candidates if UNITS[unit].dimension == dimension)

    return WorkingUnits(first(MASS), first(LENGTH), first(TIME))
