"""A column is taken by its known heading or by its name, and never by a guess."""

import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import rmfs_lib as rmfs
from rmfs_lib.reading.logs.headings import KNOWN
from tests.reading.examples import HEADINGS, LINES, as_book, at, is_the_log


def beside(heading, values, headings=HEADINGS):
    return [[heading, *headings], *([x, *row] for x, row in zip(values, LINES, strict=True))]


@pytest.mark.parametrize("language", KNOWN["languages"])
@pytest.mark.parametrize(("role", "column"), [("order", 0), ("quantity", 2), ("time", 3)])
def test_each_known_heading_has_its_role(language, role, column, read):
    entry = KNOWN["languages"][language]
    for pattern in entry.get(role, []) + entry.get("otherwise", {}).get(role, []):
        headings = list(HEADINGS)
        headings[column] = pattern.replace("*", "x ").upper()
        orders = read([headings, *LINES])
        assert is_the_log(orders) and orders.columns[role] == " ".join(headings[column].split())


@pytest.mark.parametrize("save", [list, as_book])
@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Purchase order no", ["", "", "P1", "", "", ""]),
        ("Customer order ref", ["WEB"] * 6),
        ("id", range(1, 7)),
        ("Qty returned", [0, 0, 1, 0, 0, 0]),
        ("Quantity (- Refund)", [0, 1, 1, 1, 1, 1]),
        ("Status", ["Shipped - Returned", "Canceled Reversal", "refunded", "", "pending", "Ohio"]),
        ("Time", [""] * 6),
        ("Cancelled", ["no", "FALSE", "0", "", "NULL", "0000-00-00 00:00:00"]),
        ("Cancelled at", ["1900-01-01 00:00", "01.01.1970", "0001-01-01T00:00:00Z", "NaT", "", ""]),
        ("Imported At", ["2024-04-01 04:00"] * 6),
        ("Shift", ["AM", "PM"] * 3),
    ],
)
def test_a_further_column_changes_nothing(heading, values, save, read):
    orders = read(save(beside(heading, values)))
    assert is_the_log(orders) and not orders.dropped


@pytest.mark.parametrize("heading", ["Imported At", "Synced at", "Last login time", "Ship date"])
def test_a_time_under_an_unknown_heading_is_asked_for(heading, read):
    rows = [[*HEADINGS[:3], heading], *LINES]
    with pytest.raises(ValueError, match=rf"time=.*'Qty' \('2', '1'\), '{heading}' \('2024-03-12"):
        read(rows)
    assert is_the_log(read(rows, time=heading))


@pytest.mark.parametrize(
    ("headings", "rival", "argument"),
    [
        ([*HEADINGS[:3], "Created at"], "order_datetime_local", "time"),
        (["Shipment", *HEADINGS[1:]], "Kundenauftrag", "order"),
    ],
)
def test_a_vague_heading_is_not_taken_beside_an_unknown_better_one(headings, rival, argument, read):
    with pytest.raises(ValueError, match=f"{argument}='{rival}'"):
        read(beside(rival, ["x"] * 6, headings))


def test_a_named_column_is_believed(read):
    rows = beside("Delivery", ["Spain"] * 5 + ["Italy"])
    assert list(read(rows, order="Delivery").pods) == [5, 1]
    rows = beside("Qty returned", [0, 0, 1, 0, 0, 0])
    assert len(read(rows, quantity="Qty returned", pods=False)) == 1
    rows = [["Date", "Handling time"], ["2025-05-05", "00:04:10"]]
    assert list(read(rows, time=("Date", "Handling time"), pods=False).times) == [250]


def test_numbers_that_are_unique_in_a_shop(read):
    rows = [["Shop", "No", "Time"], ["a", 1, at(9)], ["b", 1, at(10)], ["a", 1, at(9)]]
    orders = read(rows, order=("Shop", "No"))
    assert list(orders.pods) == [2, 1] and orders.columns["order"] == "Shop + No"


# Columns that play no part, with values from the row's position and a random number.
BYSTANDERS = {
    "id": lambda row, x: row + 1,
    "Line ID": lambda row, x: 5000 + row,
    "Reference": lambda row, x: f"SKU-{x % 4}",
    "Ref": lambda row, x: 1000 + x,
    "Delivery": lambda row, x: ["France", "Belgium", "Spain"][x % 3],
    "Shipment": lambda row, x: ["DHL 24", "UPS 48"][x % 2],
    "Invoice": lambda row, x: "YN"[x % 2],
    "Receipt Number": lambda row, x: "",
    "Document": lambda row, x: 0,
    "purchase-order-number": lambda row, x: f"PO{x}" * (row == 1),
    "Parent order ID": lambda row, x: 0,
    "Name": lambda row, x: ["Ada", "Bo"][x % 2],
    "Qty Returned": lambda row, x: x % 2,
    "Qty Shipped": lambda row, x: x % 3,
    "Gift qty": lambda row, x: x % 2,
    "Quantity on hand": lambda row, x: x % 5 - 2,
    "Units": lambda row, x: ["kg", "pcs"][x % 2],
    "Lines": lambda row, x: ["Garden", "Kitchen"][x % 2],
    "Products": lambda row, x: "Mug, large",
    "State": lambda row, x: ["TX", "OH"][x % 2],
    "Status": lambda row, x: ["Shipped", "Open", ""][x % 3],
    "Payment status": lambda row, x: ["paid", "cancelled"][x % 2],
    "Handling Time": lambda row, x: f"00:{x % 60:02}:10",
    "Ship date": lambda row, x: at(100 + x),
    "Last login time": lambda row, x: at(-x / 7),
    "Customer since date": lambda row, x: at(-24 * x).date(),
    "Slot": lambda row, x: ["AM", "PM"][x % 2],
    "Remark": lambda row, x: ["", 'a, "b"\nc', "Total"][x % 3],
}


@settings(
    max_examples=200,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    order=st.sampled_from(["Order no", "Order", "InvoiceNo", "web_order_id", None]),
    time=st.sampled_from([["Order date"], ["Created at"], ["InvoiceDate"], ["Date", "Time"]]),
    quantity=st.booleans(),
    count=st.integers(6, 40),
    added=st.lists(st.sampled_from(sorted(BYSTANDERS)), min_size=1, max_size=4, unique=True),
    seed=st.integers(0, 999),
)
def test_columns_that_play_no_part_never_change_the_orders_in_silence(
    order, time, quantity, count, added, seed, read
):
    random = np.random.default_rng(seed)
    minutes = np.sort(random.choice(3 * 1440, count, replace=False))
    pods = random.integers(1, 4 if order else 2, count)
    lines = np.repeat(np.arange(count), pods)
    moments = [at(minutes[n] / 60) for n in lines]
    parts = (
        [moments] if len(time) == 1 else zip(*((t.date(), t.time()) for t in moments), strict=True)
    )
    table = dict(zip(time, parts, strict=True))
    table |= {order: 700 + lines} if order else {}
    table |= {"Quantity": 1 + lines % 3} if quantity else {}
    for heading in added:
        table[heading] = [
            BYSTANDERS[heading](n, int(random.integers(999))) for n in range(len(lines))
        ]
    headings = random.permutation(list(table))
    rows = [headings, *zip(*(table[heading] for heading in headings), strict=True)]
    try:
        found = read(rows, pods=False)
    except ValueError as refusal:
        assert re.search("(order|time|quantity|status)=", str(refusal))
        found = read(
            rows, time=time, order=order or False, quantity=False, pods=False, status=False
        )
    assert found == rmfs.Orders(60 * (minutes - minutes[0] // 1440 * 1440), pods)
