import io
import sys

import openpyxl
import pytest

import rmfs_lib as rmfs
from rmfs_lib import _progress

ROWS = [("order", "time"), *((n // 2, f"2026-03-16 09:{n // 2:02}") for n in range(40))]


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    """Bars that show every step, whatever other tests have hidden."""
    monkeypatch.setattr(_progress, "_options", {"mininterval": 0, "miniters": 1, "disable": False})


def work():
    with _progress.bar("counting", " robots") as advance:
        advance(3, total=8, remark="nearly")


def test_a_bar_takes_a_total_and_a_remark_until_it_is_hidden(capsys):
    work()
    shown = capsys.readouterr().err
    assert "3/8" in shown and "nearly" in shown
    _progress.hide()
    work()
    assert capsys.readouterr().err == ""


def test_bars_on_the_terminal_stay_when_a_notebook_hides_its_own(capsys, monkeypatch):
    monkeypatch.setattr(sys, "__stderr__", io.StringIO())
    _progress.to_terminal()
    _progress.hide()
    work()
    assert "3/8" in sys.__stderr__.getvalue() and capsys.readouterr().err == ""


def test_reading_a_csv_log_counts_its_rows(tmp_path, capsys):
    (tmp_path / "log.csv").write_text("\n".join(f"{order},{time}" for order, time in ROWS))
    rmfs.read_orders(tmp_path / "log.csv")
    assert "40.0/40.0" in capsys.readouterr().err


def test_reading_a_workbook_counts_its_rows(tmp_path, capsys):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    rmfs.read_orders(tmp_path / "log.xlsx")
    assert "41.0/41.0" in capsys.readouterr().err
