"""What to say about a token that the grammar has no place for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from loadlang.dsl.diagnostics import Diagnostic
from loadlang.dsl.source import Source
from loadlang.dsl.tokens import Token


@dataclass(frozen=True)
class Stumble:
    source: Source
    before: Sequence[Token]
    token: Token
    after: Token
    bracket: Token | None
    accepts: Callable[[str], bool]


def unclosed(source: Source, opener: Token) -> Diagnostic:
    return Diagnostic("E0103", f"this `{opener.text}` is never closed", opener.span(source))


def diagnose(stumble: Stumble) -> Diagnostic:
    found = f"`{stumble.token.text}`" if stumble.token.text else "the end of the line"
    return Diagnostic("E0101", f"did not expect {found}", stumble.token.span(stumble.source))
