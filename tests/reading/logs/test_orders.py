"""A log means the same however it was saved, accounts for every row, and is refused in doubt."""

import csv
import datetime
import gzip
import random
import subprocess
import sys

import pytest

import rmfs_lib as rmfs
from rmfs_lib.reading.logs import sources
from tests.reading.examples import HEADINGS, LINES, as_book, as_text, is_the_log

LOG, NINE = [HEADINGS, *LINES], "2024-03-12 09:00"
START = datetime.datetime(2024, 3, 12, 6)
TITLE = [["Größe: order time report"], ["Date", "2024-03-15"], []]


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_separators_and_encodings_under_a_title(separator, encoding, read):
    orders = read(f"sep={separator}\n{as_text(TITLE + LOG, separator)}".encode(encoding))
    assert is_the_log(orders) and not orders.dropped
    assert dict(orders.columns) == {"time": "Order time", "order": "Order no", "quantity": "Qty"}


@pytest.mark.parametrize(
    "content",
    [
        as_text(LOG, lineterminator="\r"),
        as_text(LOG).replace("\r\n", ",\n"),
        as_text(LOG, quoting=csv.QUOTE_ALL).rstrip(),
        as_text(LOG).replace("59\r\n", "59,,,\n"),
        as_text(LOG) + "\x1a",
        as_text(LOG, ";").replace(";", " ; ").replace('"', ""),
        as_text(LOG).replace("Lid", '"Lid\nof tin"'),
        as_text(LOG).replace("A7", "A7\xa0", 1),
        as_text(LOG).replace("è", "").replace("Lid", "Крышка").encode("cp1251"),
        as_text(LOG).replace("1200", '"1.200,00"').replace(",3,", ',"0,5",'),
        as_text([["", *HEADINGS], *([i, *row] for i, row in enumerate(LINES))]),
        as_text([row[::-1] for row in LOG]),
        as_text(LOG).replace("\n", "\n" * 3000),
        as_text(LOG).replace("Lid", "L\0id"),
        as_text(LOG).replace("2", "２").replace("7", "７", 1),
        as_text(LOG).replace("Lid", '"Lid\n' + "x" * 140_000 + '"'),
        as_text(LOG).replace("Lid", '"' + "Ring at 9:30, then wait\n" * 6_000 + '"'),
    ],
    ids=range(17),
)
def test_habits_of_exports(content, read):
    assert is_the_log(read(content))


@pytest.mark.parametrize(
    "names",
    [
        ["InvoiceNo", "StockCode", "Quantity", "InvoiceDate"],
        ["ORDER_ID", "id", "QTY_ORDERED", "CREATED_AT"],
        ["Order #", "Shipment", "Units (pcs)", "Timestamp (local)"],
        ["Auftragsnr.", "Artikel", "Menge", "Bestelldatum"],
        ["N° commande", "Article", "Quantité", "Date de commande"],
    ],
)
def test_headings(names, read):
    orders = read([[*names, "Ship date"], *([*row, NINE] for row in LINES)])
    assert is_the_log(orders)
    assert dict(orders.columns) == {"time": names[3], "order": names[0], "quantity": names[2]}


def test_named_columns_overrule(read):
    rows = [["K", "Order", "N", "W", "Time"], *([*row, NINE] for row in LINES)]
    rows.append(["B", "", -1, NINE, NINE])
    assert is_the_log(read(rows, time="w", order="K", quantity="N"))
    assert len(read(rows, time="W", order=False, pods=False)) == 7


@pytest.mark.parametrize("save", [list, as_book])
def test_every_dropped_row_is_counted_and_placed(save, read):
    extra = [
        *(["C1", "Cup", quantity, NINE] for quantity in (0, -2, "(3)", "4-")),
        [],
        HEADINGS,
        ["C2", "Cup", "many", NINE],
        ["C3", "Cup", 1, "soon"],
        ["C4", "Cup", 1, None],
        [None, "Cup", 1, NINE],
        ["Total", None, 1208, None],
    ]
    orders = read(save(TITLE + LOG + extra))
    assert is_the_log(orders) and sum(orders.dropped.values()) == len(extra)
    assert {
        "Dropped, quantity of zero or less: rows 11, 12, 13 and 1 more.",
        "Dropped, blank: row 15.",
        "Dropped, repeated headings: row 16.",
        "Dropped, no readable quantity: row 17.",
        "Dropped, no readable time: row 18.",
        "Dropped, no time: row 19.",
        "Dropped, no order number: row 20.",
        "Dropped, totals: row 21.",
    } <= set(orders.notes)


def test_a_line_without_a_time_takes_its_orders(read):
    assert is_the_log(read([*LOG[:-1], ["A9", "Pot", 1, ""]]))


@pytest.mark.parametrize("options", [{}, {"order": False}])
def test_the_order_of_rows_plays_no_part(options, read):
    rows = [[n, f"2024-03-12 09:0{n % 3}", 1 + n * n % 7] for n in range(95, 125)]
    first = read([["order", "time", "pods"], *rows], **options)
    if not options:
        assert list(first.pods) == [row[2] for row in sorted(rows, key=lambda row: row[1])]
    assert list(first.pods[:10]) != sorted(first.pods[:10])
    for seed in range(3):
        random.Random(seed).shuffle(rows)
        assert read([["order", "time", "pods"], *rows], **options) == first


@pytest.mark.parametrize(
    ("heading", "rows", "options", "pods"),
    [
        ("Pods", [(1, 4), (2, "2.0"), (3, 0), (4, 1.5)], {}, [4, 2]),
        ("Pods", [(1, 4), (1, 1), (2, 2)], {}, [5, 2]),
        ("Pods", [(1, 4), (1, 4)], {"pods": "Pods"}, [8]),
        ("Pods", [(1, 4), (1, 4)], {"pods": False}, [2]),
        ("No. of lines", [(1, 5), (2, 2)], {"lines_per_pod": 2}, [3, 1]),
        ("Lines", [(1, 2), (1, 2), (2, 1)], {}, [2, 1]),
        ("Line", [(1, 1), (1, 2), (1, 3), (2, 1)], {}, [3, 1]),
        ("Line", [(1, 1), (1, 2), (1, 3), (2, 1)], {"lines_per_pod": 2}, [2, 1]),
    ],
)
def test_sizes(heading, rows, options, pods, read):
    table = [["Order", heading, "Time"], *([*row, NINE] for row in rows)]
    assert list(read(table, **options).pods) == pods


def test_a_workbook_with_other_sheets_and_merged_order_numbers(read):
    book = as_book(TITLE + LOG)
    book.active.merge_cells("A8:A10")
    book.active.column_dimensions["C"].hidden = True
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.create_sheet("Notes").append(["Date", "Remark"])
    orders = read(book)
    assert is_the_log(orders)
    assert "'Sheet' was read" in orders.notes[0]


def test_a_workbook_in_doubt(read):
    book = as_book(LOG)
    book.active.row_dimensions[3].hidden = True
    with pytest.raises(ValueError, match="row 3 is hidden"):
        read(book)
    book.copy_worksheet(book.active)
    with pytest.raises(ValueError, match="may all hold orders"):
        read(book)


def test_formulas_without_results_are_named(read):
    rows = [[*row[:3], f"=E{n}+F{n}"] for n, row in enumerate(LINES, 2)]
    with pytest.raises(ValueError, match="row 2 has a formula without its result, under 'Order t"):
        read(as_book([HEADINGS, *rows]))
    assert is_the_log(read(as_book([*LOG, ["Total", None, "=SUM(C2:C7)"]])))


def test_an_order_may_span_two_blocks_and_have_a_long_number(read, monkeypatch):
    monkeypatch.setattr(sources, "BLOCK_CELLS", 30)
    numbers = [*range(200), *(f"{'x' * 100}{n}" for n in (1, 1, 2))]
    orders = read([["order", "time"], *([number, NINE] for number in numbers * 2)], time="time")
    assert len(orders) == 202 and orders.pods.sum() == 406


@pytest.mark.parametrize("mean", [1, 2.3, 40])
def test_a_mean_gives_geometric_sizes(mean, read):
    rows = [
        ["Order", "Time"],
        *([n, START + n * datetime.timedelta(seconds=97)] for n in range(2000)),
    ]
    orders = read(rows, pods=mean)
    assert orders.pods.mean() == pytest.approx(mean, rel=0.002)
    assert orders.order_sizes()[1] == pytest.approx(1 / mean, abs=0.001)
    assert orders.pods[:1000].mean() == pytest.approx(mean, rel=0.1)
    assert read([rows[0], *rows[:0:-1]], pods=mean) == orders


def test_another_code_page_is_named(read):
    content = as_text([["Číslo", *HEADINGS[1:]], *LINES]).replace("è", "e").encode("cp1250")
    with pytest.raises(ValueError, match="encoding="):
        read(content)
    assert is_the_log(read(content, order="Číslo", encoding="cp1250"))


REFUSALS = [
    ("", {}, r"it is empty"),
    ("order,time\n", {}, r"no rows"),
    (f"1,{NINE}\n2,{NINE}", {}, r"no known heading.*time="),
    (f"order,ship date\n1,{NINE}", {}, r"time=.*'ship date' \('2024-03-12 09:00'\)"),
    (f"order,created,released\n1,{NINE},{NINE}:01", {}, r"'created' .* 'released' .*time="),
    (f"order id,order no,time\n1,2,{NINE}\n1,3,{NINE}", {}, r"'order id' .* 'order no' .*order="),
    (f"time,time\n{NINE},{NINE}", {"time": "time"}, r"heads two columns"),
    (f"who,time\n1,{NINE}\n1,{NINE}", {}, r"order=False.*'who' \('1'\)"),
    (f"order,time\n5.43E+11,{NINE}", {}, r"'5.43E\+11' in row 2 was rounded"),
    (f"order,pods,time\n1,4,{NINE}\n1,4,{NINE}", {}, r"pods='pods' to add it up"),
    (f"pods,time\n4,{NINE}", {"lines_per_pod": 2}, r"the log counts pods"),
    (f"pods,time\n1e300,{NINE}", {}, r"the limit is 50,000,000"),
    (f"qty,time\n0,{NINE}", {}, r"no orders.*quantity of zero or less: 1"),
    ("time\n" + f"{NINE}\n" * 90 + "?\n" * 10, {}, r"10 of its 100 lines.*'\?' in row 92"),
    (f'order,time\n"a,{NINE}\nb,{NINE}\n"c,{NINE}\nd,{NINE}', {}, r"quote in row 2 is left open"),
    (f'time,order\n{NINE},a\n{NINE},"b', {}, r"quote"),
    (f"time,order,price\n{NINE},1,2.5\n{NINE},2,2,5\n", {}, r"row 3 has more cells"),
    (f"time,order,price\n{NINE},1,2.5\n{NINE},2,2,5,0\n", {}, r"row 3 has more cells than"),
    (f'order,time,sku\n1,{NINE},a\n"2,{NINE},""b, c"""\n', {}, r"whole rows .* row 3"),
    (f'"order,time,sku"\n"1,{NINE},a"\n', {}, r"whole rows .* row 1"),
    (gzip.compress(as_text(LOG).encode(), mtime=0), {}, r"compressed"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, r"not text"),
    (b"PK\x03\x04 and no more", {}, r"not a readable xlsx"),
    (LOG, {"time": "Order tme"}, r"time='Order tme' heads no column; did you mean 'Order time'"),
    (LOG, {"order": "Qty", "pods": "Qty"}, r"'Qty' is named twice"),
    (LOG, {"order": 0}, r"order must be a heading"),
    (LOG, {"pods": 0.5}, r"pods must be .* a mean from 1"),
    (f"lines,time\n4,{NINE}", {"pods": 2.3}, r"pods=2.3 would be ignored"),
    (LOG, {"pods": 2.3}, r"pods=2.3 would be ignored"),
    (LOG, {"encoding": "Czech"}, r"encoding must name a code page"),
    (LOG, {"day_first": "no"}, r"day_first must be"),
    (LOG, {"lines_per_pod": 0}, r"lines_per_pod must be"),
]


@pytest.mark.parametrize(("content", "options", "message"), REFUSALS, ids=[r[2] for r in REFUSALS])
def test_refusals(content, options, message, read):
    with pytest.raises(ValueError, match=message) as refusal:
        read(content, **options)
    assert "delete" not in str(refusal.value)


@pytest.mark.parametrize(
    ("limit", "save"),
    [
        ("MOST_LINES", list),
        ("MOST_BYTES", list),
        ("MOST_UNPACKED", as_book),
        ("MOST_CELLS", as_book),
    ],
)
def test_a_file_beyond_a_limit_is_refused_before_it_is_parsed(limit, save, read, monkeypatch):
    monkeypatch.setattr(sources, limit, 50)
    with pytest.raises(ValueError, match=r"limit (is|of) 50"):
        read(save([["no heading"]] * 200))


def test_a_missing_file(tmp_path):
    with pytest.raises(ValueError, match=r"absent\.csv: there is no such file"):
        rmfs.read_orders(tmp_path / "absent.csv")


def test_the_reader_loads_pandas_only_when_it_is_used():
    code = "import sys, rmfs_lib; sys.exit('pandas' in sys.modules or 'openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
