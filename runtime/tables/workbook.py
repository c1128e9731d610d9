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

from loadlang.dsl.diagnostics import LoadError, error
from loadlang.dsl.source import Source, Span
from loadlang.runtime.tables.grid import (
    MAX_CELLS,
    MAX_MEGABYTES,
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
_FORMAT_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].')


def workbook_grids(data: bytes, name: str, named_sheet: str | None) -> list[Grid]:
    """A grid for each visible sheet, and for the named one even if it is hidden."""
    source = Source(name)
    try:
        _refuse_if_large(data, name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            values, formulas = (
                openpyxl.load_workbook(
                    io.BytesIO(data), read_only=True, data_only=calculated, keep_links=False
                )
                for calculated in (True, False)
            )
            return [
                Grid(source, within_limits(_rows(sheet, twin, name), source), sheet=sheet.title)
                for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True)
                if sheet.sheet_state == "visible" or sheet.title == named_sheet
            ]
    except LoadError:
        raise
    except Exception as cause:  # openpyxl passes on whatever zip, zlib and XML readers raise
        message = "the file is damaged, or is not an .xlsx workbook"
        hint = "open it in a spreadsheet program and save it as .xlsx or CSV"
        raise error("E0605", message, Span(source), hint) from cause


def _refuse_if_large(data: bytes, name: str) -> None:
    """The stated sizes can be trusted, because zipfile never unpacks more than they say."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 10**6:
            raise too_large(name, f"{MAX_UNPACKED_MEGABYTES} MB unpacked")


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
    return cell if cell.number is None else cell._replace(unit=_shown_unit(stored.number_format))


@cache
def _shown_unit(number_format: str) -> str | None:
    """What a format such as `#,##0 "lb"` shows beside the number: it is part of what users see."""
    for_positives = number_format.partition(";")[0]
    if re.search(r"[0#],+(?![0#,?])", for_positives):
        return None  # a trailing comma shows thousands, so the unit is not that of the value
    if "%" in _FORMAT_LITERAL.sub("", for_positives):
        return "%"
    literal = "".join(map("".join, _FORMAT_LITERAL.findall(for_positives)))
    return literal.strip(" \u00a0()") or None
