"""Excel workbooks, through openpyxl."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import Any

import openpyxl

from loadlang.dsl.diagnostics import Diagnostic, LoadError, error
from loadlang.dsl.source import Source, Span
from loadlang.runtime.tables.grid import (
    MAX_CELLS,
    MAX_MEGABYTES,
    MAX_ROWS,
    Cell,
    Grid,
    Row,
    too_large,
    within_limits,
)
from loadlang.runtime.tables.records import stored_cell

MAX_UNPACKED_MEGABYTES = 2 * MAX_MEGABYTES
_LAST_ROW = 1_048_576  # Excel's own
_EXCEL_DIGITS = 15  # any beyond these are the noise of binary arithmetic
_FILLED_ROW_ENDS = (b"</v></c></row>", b"</is></c></row>")
_HIDDEN_ROW = re.compile(rb'<row [^<>]*hidden="(?:1|true)"[^<>/]*>')
_SCALED = re.compile(r"[0#],+(?![0#,?])")  # a trailing comma in a format divides by 1000
_FORMAT_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')


def workbook_grids(data: bytes, name: str, named_sheet: str | None) -> list[Grid]:
    """A grid for each visible sheet, and for the named one even if it is hidden."""
    source = Source(name)
    try:
        doubts = _survey(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            values, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(data), read_only=True, data_only=calculated, keep_links=False
                )
                for calculated in (True, False)
            )
            return [
                Grid(
                    source,
                    within_limits(_rows(sheet, twin, name), source),
                    sheet=sheet.title,
                    warnings=doubts,
                )
                for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True)
                if sheet.sheet_state == "visible" or sheet.title == named_sheet
            ]
    except LoadError:
        raise
    except Exception as cause:  # openpyxl passes on whatever zip, zlib and XML readers raise
        message = "the file is damaged, or is not an .xlsx workbook"
        hint = "open it in a spreadsheet program and save it as .xlsx or CSV"
        raise error("E0605", message, Span(source), hint) from cause


def _survey(data: bytes, source: Source) -> tuple[Diagnostic, ...]:
    """A look at the raw XML, which is quick where parsing is slow, for excess and hidden rows."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # The stated sizes can be trusted, because zipfile never unpacks more than they say.
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 10**6:
            raise too_large(source.name, f"{MAX_UNPACKED_MEGABYTES} MB unpacked")
        sheets = [archive.read(part) for part in archive.infolist() if "sheets/" in part.filename]
    if any(sum(map(sheet.count, _FILLED_ROW_ENDS)) > MAX_ROWS + 1 for sheet in sheets):
        raise too_large(source.name, f"{MAX_ROWS:,} rows")
    if sum(sheet.count(b"</c>") for sheet in sheets) > MAX_CELLS:
        raise too_large(source.name, f"{MAX_CELLS:,} cells")
    if not any(map(_HIDDEN_ROW.search, sheets)):
        return ()
    message = "the workbook has hidden or filtered rows, which are read like any others"
    return (Diagnostic("W0606", message, Span(source), "delete those that are not meant"),)


def _rows(values: Any, formulas: Any, name: str) -> Iterator[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some writers state a size that leaves rows out
    visited = 0
    for line, pair in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        visited += len(pair[0])
        if line > _LAST_ROW or visited > 4 * MAX_CELLS:
            raise too_large(name, f"{MAX_CELLS:,} cells")
        row = [
            _cell(value, formula, line, column)
            for column, (value, formula) in enumerate(zip(*pair, strict=True), 1)
        ]
        if any(cell.text or cell.flaw for cell in row):
            yield row


def _cell(stored: Any, formula: Any, line: int, column: int) -> Cell:
    value = stored.value
    if value is None:
        # A formula whose result is empty text has the type "str".
        uncalculated = formula.data_type == "f" and stored.data_type != "str"
        flaw = "a formula that was never calculated" if uncalculated else None
        return Cell("", line, column, flaw=flaw)
    if stored.data_type == "e":
        return Cell(str(value), line, column, flaw=f"the spreadsheet error {value}")
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    if isinstance(value, float):
        value = float(f"{value:.{_EXCEL_DIGITS}g}")
    cell = stored_cell(value, line, column)
    if cell.number is None:
        return cell
    if _SCALED.search(stored.number_format):
        return cell._replace(number=None, flaw="shown in thousands, so its unit is in doubt")
    return cell._replace(unit=_shown_unit(stored.number_format))


@cache
def _shown_unit(number_format: str) -> str | None:
    """What a format such as `#,##0 "lb"` shows beside the number: it is part of what users see."""
    for_positives = number_format.partition(";")[0]
    if "%" in _FORMAT_LITERAL.sub("", for_positives):
        return "%"
    literal = "".join(map("".join, _FORMAT_LITERAL.findall(for_positives)))
    return literal.strip(" \u00a0()") or None
