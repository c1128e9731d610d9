"""Walks over the syntax tree."""

from collections.abc import Iterator

from loadlang.dsl import syntax


def children(node: syntax.Node) -> Iterator[syntax.Node]:
    for value in vars(node).values():
        if isinstance(value, syntax.Node):
            yield value
        elif isinstance(value, tuple):
            for item in value:
                yield item[1] if isinstance(item, tuple) else item  # a sum's terms have signs


def descendants(node: syntax.Node) -> Iterator[syntax.Node]:
    """The node and all below it, parents first."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        pending.extend(reversed(list(children(node))))


def free_names(node: syntax.Node, bound: frozenset[str] = frozenset()) -> Iterator[syntax.Name]:
    """The names that `node` reads and does not itself bind or define."""
    if isinstance(node, syntax.Name):
        if node.text not in bound:
            yield node
        return
    if isinstance(node, syntax.Stage):
        bound |= set(local_definitions(node))
    if domain := getattr(node, "domain", None):
        for binder in domain.binders:
            yield from free_names(binder.members, bound)
            bound |= {binder.name.text}
        if domain.condition:
            yield from free_names(domain.condition, bound)
    skipped = [id(getattr(node, part, None)) for part in ("domain", "name", "function", "kind")]
    for child in children(node):
        if id(child) not in skipped and not isinstance(child, syntax.Column):
            yield from free_names(child, bound)


def local_definitions(stage: syntax.Stage) -> dict[str, syntax.Variable | syntax.Let]:
    """A stage's variables and `let`s, by name; of two with one name, the first."""
    definitions: dict[str, syntax.Variable | syntax.Let] = {}
    for statement in stage.statements:
        if isinstance(statement, syntax.Variable | syntax.Let):
            definitions.setdefault(statement.name.text, statement)
    return definitions
