"""Blocks of figures with their expressions evaluated and their `for`s unrolled."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from loadlang.compiler.scope import Scope
from loadlang.dsl import syntax
from loadlang.dsl.diagnostics import error
from loadlang.dsl.source import Span

MAX_RECORDS = 5000


@dataclass
class Record:
    """One block. The language's checker has vouched for the type of each value."""

    kind: str
    span: Span
    values: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, syntax.Setting] = field(default_factory=dict)
    children: list["Record"] = field(default_factory=list)

    def __getitem__(self, setting: str) -> Any:
        return self.values[setting]

    def get(self, setting: str, default: Any = None) -> Any:
        return self.values.get(setting, default)

    def place_of(self, setting: str) -> Span:
        return self.settings[setting].span if setting in self.settings else self.span

    def all(self, kind: str) -> list["Record"]:
        """Every block of that kind within this one, at any depth."""
        return [record for record in self.descendants() if record.kind == kind]

    def one(self, kind: str) -> "Record | None":
        return next(iter(self.all(kind)), None)

    def descendants(self) -> Iterator["Record"]:
        for child in self.children:
            yield child
            yield from child.descendants()


def evaluate(block: syntax.Block, scope: Scope) -> Record:
    count = 0

    def unroll(block: syntax.Block, outer: Mapping[str, Any]) -> Iterator[Record]:
        nonlocal count
        for bindings in scope.bindings(block.domain, outer):
            if (count := count + 1) > MAX_RECORDS:
                message = f"this makes more than the limit of {MAX_RECORDS:,} blocks"
                raise error("E0400", message, block.kind.span, "check the range after `for`")
            record = Record(block.kind.text, (block.label or block.kind).span)
            if block.label:
                record.values["name"] = block.label.value
            for entry in block.entries:
                if isinstance(entry, syntax.Block):
                    record.children += unroll(entry, bindings)
                else:
                    record.settings[entry.name.text] = entry
                    record.values[entry.name.text] = _value(entry.value, scope, bindings)
            yield record

    return next(unroll(block, {}))


def _value(expression: syntax.Expression, scope: Scope, bindings: Mapping[str, Any]) -> Any:
    if isinstance(expression, syntax.Name) and expression.text in scope.program.stages:
        return expression.text
    return scope.value(expression, bindings)
