"""A log in doubt is refused with a way out, and rows that nobody picks are dropped."""

import ast
import re

import numpy as np
import pytest

from tests.reading.examples import at

HOURS = np.sort(
    np.random.default_rng(4).uniform(7, 21, (3, 20)) + 24 * np.arange(3)[:, None], axis=None
)
HOURS = np.round(HOURS * 3600) / 3600


def log(times):
    return [["Order", "Order date", "Lines"], *([n, time, 1] for n, time in enumerate(times))]


def first_advice(refusal):
    """The first argument that a refusal proposes with a value."""
    name, value = re.search(r"(\w+)=('[^']*'|False)", str(refusal.value)).groups()
    return {name: ast.literal_eval(value)}


DOUBTS = {  # the rows, what the refusal shows, and the pods that its first advice gives
    "a daily counter": (
        [["Order no", "Time"], *([n, at(24 * d + 8 + n)] for d in range(3) for n in (1, 1, 2))],
        r"6 of 9 lines came over an hour after",
        [2, 1] * 3,
    ),
    "two rivals": (
        [["Invoice", "Shipment", "Time"], [1, 7, at(9)], [1, 8, at(9)], [2, 8, at(9)]],
        r"'Invoice' \('1', '2'\), 'Shipment' \('7', '8'\)",
        [2, 1],
    ),
    "a row number": (
        [["id", "SKU", "Time"], *([n, n % 7, at(9 + n // 3)] for n in range(9))],
        r"many rows share a time",
        [1] * 9,
    ),
    "no lines": ([["Order", "Time", "Total"], [1, at(9), 39]], r"size is not known", [1]),
    "no lines, and one order twice": (
        [["Order", "Time", "Total"], *([min(n, 58), at(HOURS[min(n, 58)]), 39] for n in range(60))],
        r"size is not known",
        [1] * 58 + [2],
    ),
    "mostly zero": (
        [["Qty", "Time", "Lines"], *([int(n == 0), at(9 + n), 2] for n in range(8))],
        r"'Qty' \('1', '0'\) would drop 7 of 8 lines",
        [2],
    ),
    "zero under an unknown heading": (
        [["Order", "Gift qty", "Time"], *([n // 2, int(n > 0), at(9)] for n in range(4))],
        r"'Gift qty' may mark rows that nobody picks, such as '0' in row 2",
        [1, 2],
    ),
    "cancelled under an unknown heading": (
        [["Order", "Stage", "Time"], *[[1, "Open", at(9)]] * 2, [2, "Annulée", at(10)]],
        r"'Stage' may mark rows",
        [2],
    ),
    "cancelled only far down": (
        [
            ["Stage", "Order", "Time"],
            *(["Open" if n < 400 else "Void", n // 2, at(9 + n // 2 / 61)] for n in range(402)),
        ],
        r"'Void' in row 402",
        [2] * 200,
    ),
    "a mark under an unknown heading": (
        [["Order", "Annulée", "Time"], *[[1, "Non", at(9)]] * 2, [2, "Oui", at(10)]],
        r"'Annulée' may mark rows",
        [2],
    ),
    "a return under Qty shipped": (
        [["Order", "Qty shipped", "Time"], *[[1, 1, at(9)]] * 2, [2, -1, at(10)]],
        r"'-1' in row 4",
        [2],
    ),
    "articles listed in one cell": (
        [["Order", "SKU", "Time"], [1, "A, B", at(9)], [2, "C", at(10)]],
        r"size is not known",
        [1, 1],
    ),
    "a count under an unknown heading": (
        [["Order", "SKU", "Time", "Items"], [1, "A", at(9), 3]],
        r"size is not known",
        [1],
    ),
    "a cancelled payment": (
        [["Order", "Payment status", "Time"], *[[1, "paid", at(9)]] * 2, [2, "cancelled", at(10)]],
        r"'Payment status' may mark rows",
        [2],
    ),
    "mostly cancelled": (
        [
            ["Cancelled at", "Time", "Lines"],
            *(["2025-06-01" * (n > 0), at(9 + n), 3] for n in range(8)),
        ],
        r"would drop 7 of 8 lines",
        [3],
    ),
    "line numbers": (
        [["Order", "Order lines", "Time"], [5, 10, at(9)], [5, 20, at(9)], [6, 10, at(10)]],
        r"may number their lines",
        [30, 10],
    ),
    "unknown times as midnight": (
        log(at(x // 24 * 24 if n % 4 == 0 else x) for n, x in enumerate(HOURS)),
        r"15 of 60 orders came at 00:00:00",
        [1] * 60,
    ),
    "unknown times as noon": (
        log(at(x // 24 * 24 + 12 if n % 4 == 0 else x) for n, x in enumerate(HOURS)),
        r"15 of 60 orders came at 12:00:00",
        [1] * 60,
    ),
    "all at noon": (log(at(x // 24 * 24 + 12) for x in HOURS), r"60 of 60 orders", [1] * 60),
    "noon in summer and in winter": (
        log(f"{at(x // 24 * 24 + 11 + (x > 30))}Z" for x in HOURS),
        r"40 of 60 orders came at 12:00:00",
        [1] * 60,
    ),
    "AM and PM lost": (
        log(f"{at(x):%Y-%m-%d %I:%M:%S}" for x in HOURS),
        r"no hour is after 12",
        [1] * 60,
    ),
    "AM and PM under another heading": (
        [["Order", "Time", "Slot"], *[[1, at(8), "AM"]] * 2, [2, at(2), "PM"]],
        r"time='Time \+ Slot'",
        [2, 1],
    ),
    "durations": (
        [["Date", "Time", "Lines"], *([at(x).date(), at(x % 2.5).time(), 1] for x in HOURS)],
        r"may be durations",
        [1] * 60,
    ),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_is_refused_with_advice_that_works(name, read):
    rows, shown, pods = DOUBTS[name]
    with pytest.raises(ValueError, match=shown) as refusal:
        read(rows)
    assert list(read(rows, **first_advice(refusal)).pods) == pods


@pytest.mark.parametrize(
    "times",
    [
        [at(x) for x in HOURS],
        [at(x + 11) for x in HOURS],  # a night shift
        [at(x // 24 * 24 + 5 + x % 7.9) for x in HOURS],  # a morning shift
        [f"{at(x - 7):%Y-%m-%dT%H:%M}Z" for x in HOURS if x % 24 < 19],  # Asia's day in UTC
        [at(8 + n // 20 / 60) for n in range(2000)],  # a busy shop with a clock in minutes
    ],
    ids=range(5),
)
def test_an_ordinary_day_raises_no_doubt(times, read):
    assert len(read(log(times))) == len(times)


def test_lines_may_be_logged_minutes_apart(read):
    rows = [
        ["Order", "Time"],
        *([n, at(8 + n / 3.9 + k / 10)] for n in range(40) for k in range(4)),
    ]
    assert list(read(rows).pods) == [4] * 40


@pytest.mark.parametrize(
    ("status", "reason"),
    [
        *((x, "cancelled") for x in ("Canceled", "wc-cancelled", "90 - Storniert", "Cancelada")),
        *((x, "not yet ordered") for x in ("Quotation Sent", "wc-checkout-draft", "Devis")),
        *((x, "unpaid") for x in ("pending_payment", "Suspected Fraud", "Expired", "Failed")),
        *((x, "cancelled") for x in ("Cancelled (requested by customer)", "Void - duplicate")),
        ("Awaiting bank wire payment", "unpaid"),
        *((x, None) for x in ("Pending", "Refunded", "On hold", "Failed delivery", "Pendiente")),
        *((x, None) for x in ("Cancellation requested", "Canceled Reversal", "Cancun")),
    ],
)
def test_rows_that_nobody_picks_are_dropped_and_counted(status, reason, read):
    rows = [["Order", "Time", "Lines", "Status"], [1, at(9), 2, "Complete"], [2, at(10), 3, status]]
    orders = read(rows)
    assert list(orders.pods) == ([2] if reason else [2, 3])
    assert dict(orders.dropped) == ({reason: 1} if reason else {})
    assert list(read(rows, status=False).pods) == [2, 3]


@pytest.mark.parametrize("heading", ["Status", "Fulfillment status"])
def test_an_unpaid_order_counts_if_it_was_sent(heading, read):
    rows = [[1, at(9), 2, "Shipped", "Unpaid"], [2, at(10), 3, "Open", "Unpaid"]]
    orders = read([["Order", "Time", "Lines", heading, "Payment status"], *rows])
    assert list(orders.pods) == [2] and dict(orders.dropped) == {"unpaid": 1}
