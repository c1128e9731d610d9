"""Diagnostics as text and as JSON."""

from loadlang.dsl.diagnostics import Diagnostic


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot drive a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def render(diagnostic: Diagnostic, *, colour: bool = False) -> str:
    place = f"{diagnostic.span}: " if diagnostic.span else ""
    return printable(f"{place}{diagnostic.code}: {diagnostic.message} ({diagnostic.hint})")


def as_json(diagnostic: Diagnostic) -> dict[str, object]:
    return {"code": diagnostic.code, "message": diagnostic.message}
