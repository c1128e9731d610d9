"""The one record for everything loadlang has to say about bad input."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

from loadlang.dsl.source import Span


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """A cause (`message`), its place (`span`) and its cure (`hint`).

    Codes start with E for errors and W for warnings; docs/diagnostics.md lists them.
    """

    code: str
    message: str
    span: Span | None = None
    hint: str | None = None
    related: tuple[tuple[Span, str], ...] = ()

    @property
    def is_error(self) -> bool:
        return self.code.startswith("E")


class LoadError(Exception):
    """Bad input: a model, a table, an option or a back end that cannot be used."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        from loadlang.dsl.rendering import render

        return "\n\n".join(map(render, self.diagnostics))


def error(code: str, message: str, span: Span | None = None, hint: str | None = None) -> LoadError:
    """A `LoadError` of one diagnostic, ready to raise."""
    return LoadError(Diagnostic(code, message, span, hint))


def defined_twice(
    name: str, again: Span, first: Span, hint: str = "rename one of them"
) -> Diagnostic:
    note = (first, "first defined here")
    return Diagnostic("E0202", f"`{name}` is defined twice", again, hint, (note,))


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    """A hint naming the nearest known word, if any is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f"did you mean `{by_folded[near[0]]}`?" if near else None


def in_reading_order(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Each diagnostic once, by file, line and column."""

    def place(diagnostic: Diagnostic) -> tuple[str, int, int]:
        span = diagnostic.span
        return (span.source.name, span.line, span.column) if span else ("", 0, 0)

    return tuple(sorted(dict.fromkeys(diagnostics), key=place))
