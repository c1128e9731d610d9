"""Recognises one-hot and assignment structure, so that a search can move within it.

An *item* is a set of binary variables of which at most one is 1: the positions that one ULD may
take. A *slot* is a second such set that cuts across the items: the ULDs that one position may hold.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from loadlang.compiler.model import Constraint, Model


@dataclass(frozen=True, slots=True)
class OneHot:
    constraint: int  # index into `Model.constraints`
    variables: tuple[int, ...]
    required: bool  # exactly one, not at most one


@dataclass(frozen=True, slots=True)
class Structure:
    """No variable is in two items, and none is in two slots."""

    items: tuple[OneHot, ...]
    slots: tuple[OneHot, ...]


def find_structure(model: Model) -> Structure:
    """Takes each indexed constraint whole or not at all: as items if it can be, else as slots."""
    families: dict[str, list[OneHot]] = {}
    for index, constraint in enumerate(model.constraints):
        if _is_one_hot(constraint, model):
            variables = tuple(variable for (variable,) in constraint.body.terms)
            group = OneHot(index, variables, required=constraint.relation == "==")
            families.setdefault(constraint.name, []).append(group)

    items: list[OneHot] = []
    slots: list[OneHot] = []
    layers: list[tuple[list[OneHot], set[int]]] = [(items, set()), (slots, set())]
    for family in sorted(families.values(), key=_precedence):
        members = _members(family)
        if len(set(members)) < len(members):
            continue
        for layer, covered in layers:
            if covered.isdisjoint(members):
                layer.extend(family)
                covered.update(members)
                break
    return Structure(tuple(items), tuple(slots))


def slot_numbers(model: Model, structure: Structure) -> list[int]:
    """For each variable, a number shared by those that put different items in the same place.

    The structure's own slots come first. Where a place holds many items, as a bin does, it is told
    by the part of the key that varies within an item: the `b` of `x[i, b]`.
    """
    places: list[Hashable] = [(variable.name, ()) for variable in model.variables]
    for item in structure.items:
        shared = set.intersection(*(set(enumerate(model.variables[i].key)) for i in item.variables))
        for index in item.variables:
            variable = model.variables[index]
            varying = tuple(part for part in enumerate(variable.key) if part not in shared)
            places[index] = (variable.name, varying)
    for number, slot in enumerate(structure.slots):
        for index in slot.variables:
            places[index] = number
    numbers: dict[Hashable, int] = {number: number for number in range(len(structure.slots))}
    return [numbers.setdefault(place, len(numbers)) for place in places]


def _is_one_hot(constraint: Constraint, model: Model) -> bool:
    terms = constraint.body.terms
    if constraint.is_soft or len(terms) < 2:
        return False
    unit = next(iter(terms.values()))
    if constraint.relation == "==":
        admits_one = constraint.limit == unit
    else:
        from_above = constraint.relation == ("<=" if unit > 0 else ">=")
        admits_one = from_above and constraint.limit // unit == 1
    return admits_one and all(
        coefficient == unit and len(monomial) == 1 and model.variables[monomial[0]].is_binary
        for monomial, coefficient in terms.items()
    )


def _members(family: Iterable[OneHot]) -> list[int]:
    return [variable for group in family for variable in group.variables]


def _precedence(family: list[OneHot]) -> tuple[int, bool]:
    return -len(_members(family)), not family[0].required
