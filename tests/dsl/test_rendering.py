import json

import pytest

from loadlang.dsl.diagnostics import Diagnostic
from loadlang.dsl.rendering import as_json, render
from loadlang.dsl.source import Source, Span


def marking(text, word):
    column = text.index(word) + 1
    span = Span(Source("m.load", text), 1, column, 1, column + len(word))
    return render(Diagnostic("E0001", "wrong", span)).split("\n")[3:]


@pytest.mark.parametrize(
    ("text", "word", "shown", "marker"),
    [
        ("\tlet x", "x", "    let x", "        ^"),
        ("重量 = 貨物", "貨物", "重量 = 貨物", "       ^^^^"),
        ("cafe\u0301 x\r\nnext", "x", "cafe\u0301 x", "     ^"),
        ("\x1b[2J x", "x", "\\x1b[2J x", "        ^"),
    ],
)
def test_the_marker_stands_under_its_place(text, word, shown, marker):
    assert marking(text, word) == [f"1 | {shown}", f"  | {marker}"]


def test_a_long_line_is_clipped_around_the_place():
    shown, marker = marking("a + " * 5000 + "HERE" + " + b" * 5000, "HERE")
    assert len(shown) < 110
    assert shown.index("HERE") == marker.index("^^^^")
    assert shown.count("…") == 2


def test_without_text_there_is_only_the_place():
    span = Span(Source("book.xlsx"), 12, 3, 12, 4)
    diagnostic = Diagnostic("W0001", "odd", span, "look", ((Span(span.source, 2), "and here"),))
    assert render(diagnostic).split("\n") == [
        "warning[W0001]: odd",
        "  --> book.xlsx:12:3",
        "  --> book.xlsx:2:1: and here",
        "   = hint: look",
    ]


def test_without_a_place_there_are_only_cause_and_cure():
    assert render(Diagnostic("E0001", "wrong")) == "error[E0001]: wrong"
    assert render(Diagnostic("E0001", "a\nb", hint="\x07")) == "error[E0001]: a\\nb; \\x07"


def test_colour_is_only_added_when_asked_for():
    diagnostic = Diagnostic("E0001", "wrong", Span(Source("m.load", "x")), "mend it")
    assert "\x1b" not in render(diagnostic)
    assert "\x1b[1;31merror[E0001]\x1b[0m" in render(diagnostic, colour=True)


def test_json():
    span = Span(Source("m.load", "text"), 1, 2, 3, 4)
    place = {"file": "m.load", "line": 1, "column": 2, "end_line": 3, "end_column": 4}
    diagnostic = Diagnostic("E0001", "wrong", span, "mend it", ((span, "see"),))
    assert json.loads(json.dumps(as_json(diagnostic))) == {
        "code": "E0001",
        "severity": "error",
        "message": "wrong",
        "hint": "mend it",
        "related": [{"message": "see", **place}],
        **place,
    }
    assert as_json(Diagnostic("W0001", "odd"))["file"] is None
