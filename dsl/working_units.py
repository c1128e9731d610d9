"""Choosing the units in which a program is compiled and reported."""

from collections.abc import Iterable, Iterator, Mapping

from loadlang.dsl import syntax
from loadlang.dsl.units import LENGTH, MASS, TIME, UNITS, Dimension, WorkingUnits
from loadlang.dsl.walking import descendants

# The settings of an aircraft's `units` block.
UNIT_SETTINGS = {"weight": MASS, "length": LENGTH}


def stated_units(
    definitions: Iterable[syntax.Node], blocks: Mapping[str, syntax.Block]
) -> list[str]:
    """The aircraft's `units`, then those of quantities and columns in the order written."""
    words = list(_aircraft_units(blocks["aircraft"])) if "aircraft" in blocks else []
    for declaration in (*definitions, *blocks.values()):
        for node in descendants(declaration):
            if isinstance(node, syntax.Number) and node.unit:
                words.append(node.unit)
            elif isinstance(node, syntax.Column):
                words.append(node.type.text)
    return [word for word in dict.fromkeys(words) if word in UNITS]


def _aircraft_units(aircraft: syntax.Block) -> Iterator[str]:
    for entry in aircraft.entries:
        if isinstance(entry, syntax.Block) and entry.kind.text == "units":
            yield from (node.value for node in descendants(entry) if isinstance(node, syntax.Text))


def working_units(stated: list[str]) -> WorkingUnits:
    """The first unit stated for each base quantity; failing a length, that of a volume."""
    candidates = [*stated, *(unit.removesuffix("3") for unit in stated), "kg", "m", "s"]

    def first(dimension: Dimension) -> str:
        return next(unit for unit in candidates if UNITS[unit].dimension == dimension)

    return WorkingUnits(first(MASS), first(LENGTH), first(TIME))
