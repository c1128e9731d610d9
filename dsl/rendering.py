"""Diagnostics as text and as JSON."""

import unicodedata
from collections.abc import Iterator

from loadlang.dsl.diagnostics import Diagnostic
from loadlang.dsl.source import Span

_LINE_WIDTH = 100  # of a quoted line, in characters
_LEAD = 40  # of those, before the marked place in a line that is clipped
_LONGEST_SENTENCE = 1000
_RED, _YELLOW, _BLUE, _BOLD = "1;31", "1;33", "1;34", "1"


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot drive a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def render(diagnostic: Diagnostic, *, colour: bool = False) -> str:
    """The cause, the place with its line, related places, and the hint. With no place, one line."""

    def paint(text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if colour else text

    accent = _RED if diagnostic.is_error else _YELLOW
    places = [(span, "-", note, _BLUE) for span, note in diagnostic.related]
    if diagnostic.span:
        places.insert(0, (diagnostic.span, "^", "", accent))
    gutter = " " * max((len(str(span.line)) for span, *_ in places), default=1)
    title = paint(f"{_severity(diagnostic)}[{diagnostic.code}]", accent)
    lines = [title + paint(f": {_sentence(diagnostic.message)}", _BOLD)]
    previous = None
    for span, mark, note, style in places:
        quoted, before, width = _quote(span)
        if not (previous and previous.source == span.source and quoted):
            aside = f": {_sentence(note)}" if note and not quoted else ""
            lines.append(f"{gutter}{paint('-->', _BLUE)} {printable(str(span))}{aside}")
            lines += [paint(f"{gutter} |", _BLUE)] if quoted else []
        if quoted:
            if not (previous and _same_excerpt(previous, span)):
                lines.append(f"{paint(f'{span.line:>{len(gutter)}} |', _BLUE)} {quoted}")
            marker = paint(f"{mark * width} {_sentence(note)}".rstrip(), style)
            lines.append(f"{paint(f'{gutter} |', _BLUE)} {' ' * before}{marker}")
        previous = span
    if diagnostic.hint and not places:
        lines[0] += f"; {_sentence(diagnostic.hint)}"
    elif diagnostic.hint:
        lines.append(f"{gutter} {paint('= hint:', _BOLD)} {_sentence(diagnostic.hint)}")
    return "\n".join(lines)


def as_json(diagnostic: Diagnostic) -> dict[str, object]:
    return {
        "code": diagnostic.code,
        "severity": _severity(diagnostic),
        "message": diagnostic.message,
        "hint": diagnostic.hint,
        **_place(diagnostic.span),
        "related": [{"message": note, **_place(span)} for span, note in diagnostic.related],
    }


def _severity(diagnostic: Diagnostic) -> str:
    return "error" if diagnostic.is_error else "warning"


def _place(span: Span | None) -> dict[str, object]:
    numbers = ("line", "column", "end_line", "end_column")
    return {
        "file": span.source.name if span else None,
        **{name: getattr(span, name) if span else None for name in numbers},
    }


def _sentence(text: str) -> str:
    """One line, without the middle of what a huge name or cell has made too long to read."""
    half = _LONGEST_SENTENCE // 2
    return printable(text if len(text) <= _LONGEST_SENTENCE else f"{text[:half]} … {text[-half:]}")


def _same_excerpt(first: Span, second: Span) -> bool:
    same_line = (first.source, first.line) == (second.source, second.line)
    return same_line and _quote(first)[0] == _quote(second)[0]


def _quote(span: Span) -> tuple[str, int, int]:
    """The span's first line as shown, the cells before the span, and the cells that it fills."""
    line = span.line_text
    start = span.column - 1
    end = span.end_column - 1 if span.end_line == span.line else len(line.rstrip())
    fits = len(line) <= _LINE_WIDTH or max(start + 1, end) <= _LINE_WIDTH
    first = 0 if fits else max(0, start - _LEAD)
    last = first + _LINE_WIDTH
    before = ("…" if first else "") + _shown(line[first:start])
    marked = _shown(line[start : min(end, last)])
    after = _shown(line[max(start, end) : last]) + ("…" if len(line) > last else "")
    return (before + marked + after).rstrip(), sum(_cells(before)), max(1, sum(_cells(marked)))


def _shown(text: str) -> str:
    return printable(text.replace("\t", "    "))


def _cells(text: str) -> Iterator[int]:
    """How many terminal cells each character fills."""
    for character in text:
        if unicodedata.category(character) not in ("Mn", "Me"):
            yield 2 if unicodedata.east_asian_width(character) in "WF" else 1
