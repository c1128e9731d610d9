"""Which names an expression takes from its surroundings.

The evaluator asks this at most nodes, where the general walk of `dsl.walking` would be too slow.
"""

from collections.abc import Iterable

from loadlang.dsl import syntax


def free_names(expression: syntax.Expression) -> set[str]:
    match expression:
        case syntax.Name(text):
            return {text}
        case syntax.Attribute(part) | syntax.Unary(_, part):
            return free_names(part)
        case syntax.Binary(_, left, right):
            return free_names(left) | free_names(right)
        case syntax.Index(family, keys):
            return names_in((family, *keys))
        case syntax.Sum(terms):
            return names_in(term for _, term in terms)
        case syntax.Conditional(condition, then, otherwise):
            return names_in((condition, then, otherwise))
        case syntax.Call(_, parts) | syntax.ListOf(parts):
            return names_in(parts)
        case syntax.Aggregate(_, body, domain):
            return names_outside(domain, body)
    return set()


def names_in(expressions: Iterable[syntax.Expression]) -> set[str]:
    return set().union(*map(free_names, expressions))


def names_outside(domain: syntax.Domain | None, body: syntax.Expression) -> set[str]:
    """The names that a loop over `body` does not bind itself."""
    names = free_names(body)
    if domain is None:
        return names
    if domain.condition is not None:
        names |= free_names(domain.condition)
    for binder in reversed(domain.binders):
        names = (names - {binder.name.text}) | free_names(binder.members)
    return names
