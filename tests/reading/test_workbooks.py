"""A table of scenarios means what its sheet shows."""

import datetime
import io
import zipfile

import pytest

from rmfs_lib.report.inputs import scenario_tables
from rmfs_lib.report.inputs.files import scenarios
from rmfs_lib.report.inputs.parameters import FLOOR
from tests.reading.examples import as_book

TABLE = [["name", "to_pick_time", "to_storage_time"], ["A", 20, 30], ["B", 40, 50]]


def saved(book, xml="", replacement=""):
    """The file, with a change to its XML."""
    book.save(plain := io.BytesIO())
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(edited := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(xml.encode(), replacement.encode()))
    return edited.getvalue()


def values(content):
    return [
        [entry.value for entry in row]
        for row in scenario_tables.from_xlsx(content).scenarios().values()
    ]


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        ("B2:C2", [["A", 20, 20], ["B", 40, 50]]),
        ("B2:B3", [["A", 20, 30], ["B", 20, 50]]),
        ("B2:C3", [["A", 20, 20], ["B", 20, 20]]),
        ("C2:D2", [["A", 20, 30], ["B", 40, 50]]),
    ],
)
def test_a_merged_value_holds_for_every_parameter_that_it_covers(cells, wanted):
    book = as_book(TABLE)
    book.active.merge_cells(cells)
    assert values(saved(book)) == wanted


def test_what_is_hidden_outside_the_table_does_no_harm():
    book = as_book([["Fleet study"], *TABLE])
    book.active.merge_cells("A1:C1")
    book.active.row_dimensions[1].hidden = book.active.column_dimensions["E"].hidden = True
    book.copy_worksheet(book.active).sheet_state = "hidden"
    assert values(saved(book)) == TABLE[1:]


@pytest.mark.parametrize(
    ("hide", "message"),
    [
        (lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True), "row 3 is hidden"),
        (lambda sheet: sheet.column_dimensions.group("B", "C", hidden=True), "'to_pick_time' is h"),
        (lambda sheet: setattr(sheet, "sheet_state", "hidden"), "'Sheet' .* is hidden"),
    ],
)
def test_a_hidden_scenario_or_parameter_is_refused(hide, message):
    book = as_book(TABLE)
    book.create_sheet("Notes")
    hide(book.active)
    with pytest.raises(ValueError, match=message):
        values(saved(book))


@pytest.mark.parametrize(
    "reference", ['="E1:E200001"', "='E1:E200001'", '="$E$1:$E$200001"', ' = "E1&#58;E200001"']
)
def test_a_huge_merged_range_is_refused_however_it_is_spelt(reference):
    merged = f"<mergeCells><mergeCell ref{reference}/></mergeCells>"
    content = saved(as_book(TABLE), "</sheetData>", "</sheetData>" + merged)
    with pytest.raises(ValueError, match="too large"):
        values(content)


def test_a_row_of_no_height_is_hidden_too():
    content = saved(as_book(TABLE), '<row r="3"', '<row r="3" ht="0" customHeight="1"')
    with pytest.raises(ValueError, match="row 3 is hidden"):
        values(content)


def shown(field, value, number_format, tmp_path):
    book = as_book([["name", field], ["A", value]])
    book.active["B2"].number_format = number_format
    book.save(tmp_path / "a.xlsx")
    floor = [(x, "20") for x in ("length", "width", "speed") if x != field and field in FLOOR]
    return scenarios(tmp_path / "a.xlsx", floor)[0].parameters()[field]


@pytest.mark.parametrize(
    ("field", "value", "number_format", "meant"),
    [
        ("target_turnover", 30, '0 "min"', 1800),
        ("target_turnover", 1.125, r"0.0\ \h;\-0.0", 4050),
        ("target_turnover", 1.5, "[h]:mm:ss", 36 * 3600),
        ("target_turnover", datetime.time(0, 30), "h:mm", 1800),
        ("target_turnover", 1200, '#,##0" s"', 1200),
        ("target_turnover", 90, "#,##0.00\\ _€", 90),
        ("target_turnover", 30, "#,##0 [$min-407]", 1800),
        ("pick_time", 8, '0 "s/pod"', 8),
        ("demand_margin", 2, '0"%"', 0.02),
        ("demand_margin", 0.02, "0%", 0.02),
        ("orders_per_hour", 400, '0 "orders/h"', 400),
        ("orders_per_hour", 400, '0 "orders"', 400),
        ("speed", 1.5, '0.0 "m/s"', 1.5),
        ("robots", 30, '0 "robots"', 30),
        ("robot_cost", 9000, '#,##0 "EUR"', 9000),
    ],
)
def test_a_cell_means_the_unit_that_it_shows(field, value, number_format, meant, tmp_path):
    assert shown(field, value, number_format, tmp_path) == pytest.approx(meant)


@pytest.mark.parametrize(
    ("field", "unit"),
    [("speed", "km/h"), ("length", "ft"), ("orders_per_hour", "orders/day"), ("pick_time", "ms")],
)
def test_a_cell_that_shows_another_unit_is_refused(field, unit, tmp_path):
    with pytest.raises(ValueError, match=f"row 2: {field} .*{unit}"):
        shown(field, 5, f'0 "{unit}"', tmp_path)


def test_a_formula_without_its_result_is_refused():
    with pytest.raises(ValueError, match="'=B2' without its result"):
        values(saved(as_book([TABLE[0], ["A", 20, "=B2"]])))
