"""The shops' own exports, with their headings and invented rows, read without arguments."""

import random

import pytest

from tests.reading.examples import as_book, as_text, is_the_log

# The orders of ``is_the_log`` and a cancelled one: number, time, articles and whether it stands.
ORDERS = [
    (1001, "2024-03-12 00:05:07", ["Mug", "Total Care"], True),
    (1002, "2024-03-12 12:30:00", ["Tea"], True),
    (1003, "2024-03-13 10:00:00", ["Lid", "Pan"], False),
    (1004, "2024-03-14 21:00:59", ["Cup", "Jug", "Pot"], True),
]
LATER = "2024-03-20 08:15:00"


def shopify(number, time, line, article, stands):
    first = {
        "Financial Status": "paid" if stands else "refunded",
        "Paid at": f"{LATER} +0100",
        "Fulfilled at": f"{LATER} +0100",
        "Total": "12.50",
        "Notes": "Ring twice,\nafter 18:00",
        "Cancelled at": "" if stands else f"{LATER} +0100",
        "Id": 6_000_000_000_000 + number,
        "Receipt Number": f"1-{number}" if number != 1002 else "",
        "Next Payment Due At": "",
    }
    return {
        "Name": f"#{number}",
        "Created at": f"{time} +0100",
        "Lineitem quantity": 2,
        "Lineitem name": article,
        "Lineitem fulfillment status": "pending",
    } | (dict.fromkeys(first, "") if line else first)


def amazon_unshipped(number, time, line, article, stands):
    return stands and {
        "order-id": f"302-{number}-1",
        "order-item-id": 10 * number + line,
        "purchase-date": f"{time.replace(' ', 'T')}-07:00",
        "payments-date": LATER,
        "reporting-date": LATER,
        "promise-date": LATER,
        "days-past-promise": -2,
        "product-name": article,
        "quantity-purchased": 1,
        "quantity-shipped": 0,
        "quantity-to-ship": line,
        "ship-state": "CA",
        "purchase-order-number": "",
    }


def amazon_all_orders(number, time, line, article, stands):
    return {
        "amazon-order-id": f"302-{number}-1",
        "merchant-order-id": "",
        "purchase-date": f"{time.replace(' ', 'T')}+00:00",
        "last-updated-date": LATER,
        "order-status": "Shipped",
        "product-name": article,
        "item-status": "Shipped" if stands else "Cancelled",
        "quantity": 1 if stands else ["", 0][line],
        "number-of-items": 6,
        "purchase-order-number": "",
    }


def woocommerce_by_item(number, time, line, article, stands):
    return {
        "Order Number": number,
        "Order Status": "Completed" if stands else "Cancelled",
        "Order Date": time,
        "Item #": line + 1,
        "Item Name": article,
        "Quantity (- Refund)": line,
    }


def odoo(number, time, line, article, stands):
    first = {
        "Order Reference": f"S{number}",
        "Order Date": time,
        "Creation Date": "2024-03-01 09:00:00",
        "Customer": "A shop",
        "Status": "Sales Order" if stands else "Cancelled",
    }
    lines = {
        "Order Lines/Product": article,
        "Order Lines/Quantity": "1.0",
        "Order Lines/Delivered Quantity": "0.0",
    }
    return (dict.fromkeys(first, "") if line else first) | lines


def odoo_for_import(number, time, line, article, stands):
    first = {"name": f"S{number}", "date_order": time, "state": "sale" if stands else "cancel"}
    return {"order_line/name": article} | (dict.fromkeys(first, "") if line else first)


def odoo_with_plain_lines(number, time, line, article, stands):
    first = {"Order Reference": number, "Order Date": time, "Status": "Cancelled" * (not stands)}
    return (dict.fromkeys(first, "") if line else first) | {"Order Lines": f"[7] {article}"}


def odoo_in_german(number, time, line, article, stands):
    first = {
        "Auftragsreferenz": number,
        "Auftragsdatum": time,
        "Status": "Storniert" * (not stands),
    }
    return (dict.fromkeys(first, "") if line else first) | {"Auftragspositionen/Menge": 1}


def tiendanube(number, time, line, article, stands):
    first = {
        "Fecha": f"{time[8:10]}/03/2024 {time[11:]}",
        "Estado de la orden": "Abierta" if stands else "Cancelada",
        "Estado del pago": "Recibido",
        "Número": 742,
        "Fecha de pago": "20/03/2024",
        "Identificador de la orden": 900_000 + number,
    }
    lines = {"Nombre del producto": article, "Cantidad del producto": 1, "Producto Físico": "Sí"}
    head = {"Número de orden": number, "Email": "a@example.com"}
    return head | (dict.fromkeys(first, "") if line else first) | lines


def by_line(row):
    rows = [row(n, t, *line, stands) for n, t, lines, stands in ORDERS for line in enumerate(lines)]
    return [list(rows[0]), *(list(row.values()) for row in rows if row)]


@pytest.mark.parametrize("save", [list, as_book, lambda rows: as_text(rows, "\t")])
@pytest.mark.parametrize(
    "row",
    [
        shopify,
        amazon_unshipped,
        amazon_all_orders,
        woocommerce_by_item,
        odoo,
        odoo_for_import,
        odoo_with_plain_lines,
        odoo_in_german,
        tiendanube,
    ],
)
def test_a_row_for_each_line(row, save, read):
    orders = read(save(by_line(row)))
    assert is_the_log(orders) and orders.rows == 6
    assert dict(orders.dropped) == ({} if row is amazon_unshipped else {"cancelled": 2})


def test_a_cancellation_holds_for_its_order_however_the_rows_are_sorted(read):
    headings, *rows = by_line(shopify)
    for seed in range(4):
        random.Random(seed).shuffle(rows)
        assert is_the_log(read([headings, *rows]))
    assert len(read([headings, *rows], status=False)) == 4


@pytest.mark.parametrize(
    ("heading", "marks"),
    [
        ("Status", ["Open", "90 - Cancelled"]),
        ("Status", ["", "Cancelled - out of stock"]),
        ("Line status", ["", "CANC"]),
        ("Cancelled", ["X", ""]),
    ],
)
def test_one_cancelled_line_leaves_the_others(heading, marks, read):
    rows = [["Order", "Time", heading], *([1, LATER, mark] for mark in marks), [2, LATER, ""]]
    assert list(read(rows, pods=False).pods) == [1, 1]


def woocommerce_analytics(number, time, articles, status):
    products = ", ".join(
        f"2× {article}, in a rather long colour of its own" for article in articles
    )
    return {
        "Date": time,
        "Order #": number,
        "Status": status,
        "Product(s)": products,
        "Items sold": 9,
    }


def woocommerce_with_a_column_for_each_line(number, time, articles, status):
    cells = [f"name:{article}|quantity:4|total:8.00" for article in articles] + ["", ""]
    lines = {f"line_item_{n + 1}": cells[n] for n in range(3)}
    head = {"order_id": number, "order_number": f"W{number}", "order_date": time}
    return head | {"paid_date": LATER, "status": f"wc-{status}"} | lines


def magento_table(number, time, articles, status):
    head = {"entity_id": number, "status": status, "increment_id": f"{number:09}"}
    return head | {"created_at": time, "updated_at": LATER, "total_item_count": len(articles)}


def magento_grid(number, time, articles, status):
    day, clock = time[8:10], time[11:]
    when = f"Mar {day}, 2024 {clock} {'PM' if clock >= '12' else 'AM'}"
    head = {"ID": f"{number:09}", "Purchase Point": "Main Website\n  Store", "Purchase Date": when}
    return head | {"Status": status.title(), "Subtotal": "9.00", "Total Refunded": ""}


def prestashop(number, time, articles, status):
    head = {"ID": number, "Reference": "".join(chr(65 + int(x)) for x in str(number))}
    return head | {"Delivery": "France", "Total": "9,00 €", "Status": status, "Date": time}


def prestashop_in_french(number, time, articles, status):
    head = {"ID": number, "Référence": f"Q{number}", "Livraison": "France"}
    return head | {"État": {"canceled": "Annulé"}.get(status, "Livré"), "Date": time}


def by_order(row):
    rows = [row(*order, "processing" if stands else "canceled") for *order, stands in ORDERS]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


@pytest.mark.parametrize("save", [list, as_book])
@pytest.mark.parametrize(
    "row", [woocommerce_analytics, woocommerce_with_a_column_for_each_line, magento_table]
)
def test_a_row_for_each_order_that_tells_its_lines(row, save, read):
    orders = read(save(by_order(row)))
    assert is_the_log(orders) and dict(orders.dropped) == {"cancelled": 1}


@pytest.mark.parametrize("row", [magento_grid, prestashop, prestashop_in_french])
def test_a_row_for_each_order_is_refused_until_its_size_is_given(row, read):
    with pytest.raises(ValueError, match=r"size is not known.*pods=2.3.*pods=False"):
        read(as_text(by_order(row), ";"))
    orders = read(as_text(by_order(row), ";"), pods=False)
    assert list(orders.times) == [307, 45_000, 248_459] and dict(orders.dropped) == {"cancelled": 1}


def test_a_quotation_is_dropped_with_its_later_lines(read):
    rows = by_line(odoo)
    rows[1][4] = "Quotation"
    orders = read(rows)
    assert list(orders.pods) == [1, 3] and orders.dropped["not yet ordered"] == 2


def test_a_tip_is_no_pod_and_a_gift_card_no_order(read):
    headings, *rows = by_line(shopify)
    rows = [[*row, "true"] for row in rows]
    rows += [[*rows[1][:3], "Tip", *rows[1][4:-1], "false"], ["#9", *rows[2][1:-1], "FALSE"]]
    orders = read([[*headings, "Lineitem requires shipping"], *rows])
    assert is_the_log(orders) and orders.dropped["needs no shipping"] == 2


@pytest.mark.parametrize("skus", [("", "", ""), ("A", "", "B")])
def test_a_later_line_needs_no_sku_if_it_has_its_number_and_a_quantity(skus, read):
    rows = [[1, LATER, 1, skus[0]], [1, "", 2, skus[1]], [2, LATER, 1, skus[2]]]
    assert list(read([["Order", "Time", "Qty", "SKU"], *rows]).pods) == [2, 1]


def test_an_empty_column_of_articles_tells_no_sizes(read):
    with pytest.raises(ValueError, match="size is not known"):
        read([["Order", "Time", "SKU"], [1, LATER, ""], [2, "2024-03-20 09:00:00", ""]])


def test_a_shop_whose_orders_have_one_line_each(read):
    headings, *rows = by_line(shopify)
    assert list(read([headings, rows[0], rows[2]]).pods) == [1, 1]


def test_tiendanube_writes_the_day_first(read):
    headings, first, later, *_ = by_line(tiendanube)
    first[2] = "03/04/2024 09:00:00"
    assert str(read([headings, first, later]).first_day) == "2024-04-03"


def test_later_lines_stay_with_an_order_that_is_left_out(read):
    assert list(read(by_line(odoo), last_day="2024-03-12").pods) == [2, 1]
    rows = by_line(odoo)
    rows[-3][1] = "soon"
    assert list(read(rows).pods) == [2, 1]


def test_an_order_number_on_the_first_line_only(read):
    rows = [
        [n if not k else "", t, x] for n, t, lines, ok in ORDERS for k, x in enumerate(lines) if ok
    ]
    assert is_the_log(read([["Order", "Time", "Article"], *rows]))


@pytest.mark.parametrize("save", [list, as_book])
@pytest.mark.parametrize("heading", ["Product", "Order Lines/Product"])
def test_a_tag_or_a_sum_is_no_later_line(heading, save, read):
    rows = [[1, LATER, 5, "new"], ["", "", "", "VIP"], [2, LATER, 7, ""], ["", "", "Total:", 12]]
    orders = read(save([["Order", "Time", heading, "Tags"], *rows]), pods=False)
    assert list(orders.pods) == [1, 1]


def test_rows_that_may_be_later_lines_under_an_unknown_heading_are_refused(read):
    rows = [
        ["Order", "Time", "Thing", "N"],
        [1, LATER, "Mug", 1],
        ["", "", "Tea", 2],
        [2, LATER, "Pot", 1],
    ]
    with pytest.raises(ValueError, match="no time and no order number in row 3"):
        read(rows)
    assert list(read(rows, quantity="N").pods) == [2, 1]


def test_a_footer_under_the_articles_is_no_later_line(read):
    rows = [["SKU", "Order", "Time"], ["A", 1, LATER], ["B", 2, LATER], ["(2 rows affected)"]]
    assert list(read(rows, pods=False).pods) == [1, 1]


@pytest.mark.parametrize("quantity", [0, ""])
def test_later_lines_stay_if_their_orders_first_row_is_no_line(quantity, read):
    rows = [row for n in range(9) for row in ([n, LATER, "", quantity], *[["", "", "Mug", 1]] * 2)]
    assert list(read([["Order", "Time", "Article", "Qty"], *rows]).pods) == [2] * 9


@pytest.mark.parametrize("save", [list, as_book])
@pytest.mark.parametrize("repeats", [0, 1, 2], ids=["nothing", "number", "number and time"])
@pytest.mark.parametrize("last", ["Price", "Qty"])
def test_an_orders_own_row_is_no_line(last, repeats, save, read):
    rows = [["Order", "Time", "Article", last]]
    for number, time, articles, stands in ORDERS:
        fields = [*[number, time][:repeats], "", ""][:2]
        rows += [[number, time, "", ""], *([*fields, x, 3] for x in articles)] * stands
    orders = read(save(rows))
    assert list(orders.pods) == [2, 1, 3] and orders.dropped == {"heads an order's lines": 3}


@pytest.mark.parametrize("articles", [["Mug", "Tea", "Pot"], ["", "", "Mug"], ["", "", ""]])
def test_other_lines_count_without_an_article(articles, read):
    rows = [[n, LATER, x] for n in range(8) for x in articles]
    rows += [[8, LATER, x] for x in ("", "Mug", "Tea")]
    assert list(read([["Order", "Time", "Article"], *rows], time="Time").pods) == [3] * 9


def test_later_lines_without_any_order_number_are_not_called_blank(read):
    rows = [["Time", "Article"], *[[LATER, "Mug"], ["", "Tea"], ["", "Pot"]] * 3]
    with pytest.raises(ValueError, match=r"6 of its 9 lines cannot be read.*no time"):
        read(rows, order=False)
