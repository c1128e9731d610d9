"""Which rows under a header are data, and which are totals or notes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from loadlang.dsl.diagnostics import Diagnostic
from loadlang.dsl.units import Rational
from loadlang.runtime.tables.grid import Cell, Grid, Row, quoted
from loadlang.runtime.tables.header import Column
from loadlang.runtime.tables.numerals import Mark, Numeral, certain, read_numeral

_TOTAL = re.compile(
    r"\W*(?:(?:grand|sub)[ -]?)?(?:totals?|totale|totaal|totaux|sum|summe|suma|gesamt(?:summe)?|Σ)"
    r"(?:\W*|[ :(].*)|.* (?:sub)?total:?",
    re.IGNORECASE | re.DOTALL,
)
_RULE = re.compile(r"[-=_+:|` ]+")  # a line drawn with dashes
_ROUNDING = Fraction(1, 1000)  # a total of rounded figures is seldom exact


def numeral_in(cell: Cell) -> Numeral | None:
    if cell.number is not None:
        return certain(cell.number, cell.unit or "")
    return read_numeral(cell.text)


@dataclass
class Body:
    """Sorts the rows under a header, from the top down."""

    grid: Grid
    header: Row
    columns: Sequence[Column]
    data: list[Row] = field(default_factory=list)
    totals: list[Row] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    _section_start: int = 0  # the first row of data since the last total

    def sort(self, rows: Sequence[Row]) -> None:
        footnotes = self._first_footnote(rows)
        for row in map(self._padded, rows[:footnotes]):
            if self._is_decoration(row):
                continue
            if self._is_total(row):
                self.totals.append(row)
                self._section_start = len(self.data)
            else:
                self.data.append(row)
        for row in rows[footnotes:]:
            note = next(_filled(row))
            hint = "if it is a row of the table, fill in its other cells"
            self._say("W0609", f"{quoted(note.text)} is skipped as a note", note, hint)

    def _padded(self, row: Row) -> Row:
        last = row[-1]
        places = range(len(self.header) - len(row))
        step = 0 if self.grid.delimiter else 1  # in text, all missing cells are at the line's end
        return [*row, *(Cell("", last.line, last.column + last.width + step * n) for n in places)]

    def _first_footnote(self, rows: Sequence[Row]) -> int:
        """Notes are lone phrases at the foot, set off by a blank row or a total."""
        if self.grid.from_python or sum(column.field.required for column in self.columns) < 2:
            return len(rows)
        start = len(rows)
        while start and _is_phrase(rows[start - 1]):
            start -= 1
        for index in range(start, len(rows)):
            above = rows[index - 1] if index else self.header
            if rows[index][0].line > above[-1].line + 1 or self._label(self._padded(above)):
                return index
        return len(rows)

    def _is_decoration(self, row: Row) -> bool:
        """A header repeated on a new page, a drawn line, or a comment."""
        if self.grid.from_python:
            return False
        cells = [row[column.place] for column in self.columns]
        if len(cells) > 1 and [c.text for c in cells] == [c.heading.text for c in self.columns]:
            return True
        filled = list(_filled(row))
        if len(filled) == 1 and filled[0].text.startswith("# "):
            return True
        drawn = all(_RULE.fullmatch(cell.text) for cell in filled)
        return drawn and (len(filled) > 1 or len(filled[0].text) > 2)

    def _is_total(self, row: Row) -> bool:
        """A total is labelled so or has no key, and describes no single item."""
        label = self._label(row)
        named = [c for c in self.columns if c.field.dimension is None and not c.field.is_key]
        details = [row[c.place] for c in named if row[c.place] is not label]
        keys = [row[c.place] for c in self.columns if c.field.is_key]
        if label is None and (any(key.text for key in keys) or not keys):
            return False
        if any(cell.text[:1].isalpha() and not _TOTAL.fullmatch(cell.text) for cell in details):
            return False
        verdicts = {cell: self._adds_up(cell, place) for place, cell in self._figures(row)}
        wrong = next((cell for cell, adds_up in verdicts.items() if not adds_up), None)
        if label is None:
            return bool(verdicts) and wrong is None and len(self.data) > 1
        if wrong is None:
            return bool(verdicts) or len(self.columns) > len(keys)
        read = [row[column.place] for column in self.columns]
        could_be_data = (
            label in read and all(cell.text for cell in read) and not any(verdicts.values())
        )
        fate = "read as a row like any other" if could_be_data else "skipped"
        message = f"{quoted(wrong.text)} is not the sum of the rows above; this total is {fate}"
        self._say(
            "W0608", message, wrong, "check that no row is missing, then correct or delete it"
        )
        return not could_be_data

    def _label(self, row: Row) -> Cell | None:
        keys = [row[column.place] for column in self.columns if column.field.is_key]
        candidates = list(_filled(keys)) or [c for c in _filled(row) if not numeral_in(c)][:1]
        return next((cell for cell in candidates if _TOTAL.fullmatch(cell.text)), None)

    def _figures(self, row: Row) -> Iterator[tuple[int, Cell]]:
        for column in self.columns:
            if column.field.dimension is not None and numeral_in(row[column.place]):
                yield column.place, row[column.place]

    def _adds_up(self, cell: Cell, place: int) -> bool:
        total = numeral_in(cell)
        assert total is not None
        for start in dict.fromkeys((self._section_start, 0)):
            parts = [numeral_in(row[place]) for row in self.data[start:]]
            for mark, stated in total.readings.items():
                summed = sum(_reading(part, mark) for part in parts if part)
                if abs(summed - stated) <= _ROUNDING * abs(stated):
                    return True
        return False

    def _say(self, code: str, message: str, cell: Cell, hint: str) -> None:
        self.diagnostics.append(self.grid.diagnostic(code, message, cell, hint))


def _reading(numeral: Numeral, mark: Mark) -> Rational:
    return numeral.readings[numeral.proves or mark]


def _filled(row: Row) -> Iterator[Cell]:
    return (cell for cell in row if cell.text or cell.flaw)


def _is_phrase(row: Row) -> bool:
    """Words, and nothing that is a number by itself."""
    cells = list(_filled(row))
    return " " in cells[0].text and len(cells) <= 2 and not any(map(numeral_in, cells))
