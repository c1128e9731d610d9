import datetime
import zipfile
from fractions import Fraction

import pytest
from spreadsheets import places

HEADER = ["ULD", "Type", "Weight (kg)", "Revenue"]
ROWS = [["A", "PMC", 1250, 900], [7, "LD3", 942.1, 0.1 + 0.2]]


def rewritten(path, old, new):
    """The workbook with its sheet's XML edited, as openpyxl itself would never write it."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    assert old in parts[sheet]
    parts[sheet] = parts[sheet].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def test_a_sheet_with_a_title_and_a_total(desk):
    total = ["Total", None, "=SUM(C4:C5)", "=SUM(D4:D5)"]
    flight = desk.flight(desk.workbook(Cargo=[["Flight 12"], [], HEADER, *ROWS, total]))
    figures = [(uld.id, uld.weight, uld.profit) for uld in flight.ulds]
    assert figures == [("A", 1250, 900), ("7", Fraction("942.1"), Fraction("0.3"))]


def test_a_workbook_is_known_by_its_content(desk):
    misnamed = desk.workbook(Cargo=[HEADER, ROWS[0]]).rename(desk.folder / "manifest.csv")
    assert desk.weights(misnamed) == [1250]


def test_a_stored_number_is_certain_but_text_is_not(desk):
    assert desk.weights(desk.workbook(S=[HEADER, ["A", "PMC", 1.255, 1]])) == [Fraction("1.255")]
    assert desk.fault(desk.workbook(S=[HEADER, ["A", "PMC", "1.255", 1]])).code == "E0614"


@pytest.mark.parametrize(
    ("number_format", "weight"),
    [('#,##0 "lb"', Fraction("566.9904625")), (r"0\ \k\g", 1250), ("#,##0_);(#,##0)", 1250)],
)
def test_a_unit_shown_by_the_number_format_counts(desk, number_format, weight):
    def show(book):
        book["S"]["C2"].number_format = number_format

    assert desk.weights(desk.workbook(show, S=[HEADER, ROWS[0]])) == [weight]


@pytest.mark.parametrize(
    ("weight", "code", "words"),
    [
        ("=1000+250", "E0617", "never calculated"),
        ("#DIV/0!", "E0617", "#DIV/0!"),
        (datetime.date(2024, 3, 12), "E0613", "date"),
        (datetime.time(12, 30), "E0613", "date"),
        (True, "E0613", "not a number"),
    ],
)
def test_cells_that_hold_no_weight(desk, weight, code, words):
    fault = desk.fault(desk.workbook(Cargo=[HEADER, ["A", "PMC", weight, 5]]))
    assert places([fault]) == [(code, 2, 3)]
    assert words in fault.message
    assert "sheet Cargo, cell C2" in fault.message


def test_a_weight_shown_in_thousands_is_refused(desk):
    def scale(book):
        book["S"]["C2"].number_format = '0.00, "t"'

    assert desk.fault(desk.workbook(scale, S=[HEADER, ROWS[0]])).code == "E0617"


def test_hidden_rows_are_read_with_a_warning(desk):
    def hide(book):
        book["S"].row_dimensions[2].hidden = True

    flight = desk.flight(desk.workbook(hide, S=[HEADER, *ROWS]))
    assert (len(flight.ulds), flight.warnings[0].code) == (2, "W0606")


def test_a_calculated_formula_gives_its_value(desk):
    path = desk.workbook(S=[HEADER, ["A", "PMC", "=1000+250", 5]])
    assert desk.weights(rewritten(path, b"</f><v />", b"</f><v>1250</v>")) == [1250]


def test_a_wrongly_stated_size_loses_no_row(desk):
    path = rewritten(desk.workbook(S=[HEADER, *ROWS]), b'ref="A1:D3"', b'ref="A1:D2"')
    assert len(desk.weights(path)) == 2


class TestSheets:
    def test_the_one_with_the_columns_is_found(self, desk):
        assert desk.weights(desk.workbook(Notes=[["hello"]], Cargo=[HEADER, ROWS[0]])) == [1250]

    def test_between_two_the_option_decides(self, desk):
        path = desk.workbook(Monday=[HEADER, *ROWS], Tuesday=[HEADER, ROWS[0]])
        assert "--sheet" in desk.fault(path).hint
        assert desk.weights(path, sheet="tuesday") == [1250]
        assert "`Monday`, `Tuesday`" in desk.fault(path, sheet="Friday").hint

    def test_a_hidden_one_is_read_only_if_named(self, desk):
        def hide(book):
            book["Old"].sheet_state = "hidden"

        path = desk.workbook(hide, New=[HEADER, ROWS[0]], Old=[HEADER, *ROWS])
        assert (len(desk.weights(path)), len(desk.weights(path, sheet="Old"))) == (1, 2)

    def test_one_workbook_may_hold_manifest_and_legs(self, desk):
        legs = [["to", "fuel_kg", "fuel_cost_per_cm"], ["ORD", 100, 1.234]]
        path = desk.workbook(A=[HEADER, *ROWS], B=[HEADER, ROWS[0]], Legs=legs)
        flight = desk.flight(path, path, "md-11f", sheet="B")
        assert (len(flight.ulds), flight.legs[0].fuel_cost) == (1, Fraction("1.234"))


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (b"<sheetData>", b"<sheetData>" + b" " * 65_000_000, "E0602"),
        (b"</sheetData>", b"<row><c><v>1</v></c></row>" * 100_001 + b"</sheetData>", "E0602"),
        (b'<row r="3"', b'<row r="999999999"', "E0602"),
        (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "E0605"),
        (b"</sheetData>", b"", "E0605"),
    ],
    ids=["zip bomb", "many rows", "far row", "entities", "broken XML"],
)
def test_hostile_workbooks_are_refused(desk, old, new, code):
    assert desk.fault(rewritten(desk.workbook(S=[HEADER, *ROWS]), old, new)).code == code


def test_a_cut_off_workbook_is_refused(desk):
    assert desk.fault(desk.workbook(S=[HEADER]).read_bytes()[:900]).code == "E0605"
