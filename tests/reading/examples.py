"""A small invented log, and ways to save it."""

import csv
import datetime
import io

import openpyxl

HEADINGS = ["Order no", "Article", "Qty", "Order time"]
LINES = [
    ["A7", "Crème, 2 l", 2, datetime.datetime(2024, 3, 12, 0, 5, 7)],
    ["A7", 'Pan 12"', 1, datetime.datetime(2024, 3, 12, 0, 6, 0)],
    ["A8", "Lid", 1200, datetime.datetime(2024, 3, 12, 12, 30, 0)],
    ["A9", "Cup", 3, datetime.datetime(2024, 3, 14, 21, 0, 59)],
    ["A9", "Jug", 1, datetime.datetime(2024, 3, 14, 21, 0, 59)],
    ["A9", "Pot", 1, datetime.datetime(2024, 3, 14, 21, 0, 59)],
]
FIRST_DAY, TIMES, PODS = datetime.date(2024, 3, 12), [307, 45_000, 2 * 86_400 + 75_659], [2, 1, 3]


def at(hours):
    return datetime.datetime(2025, 5, 5) + datetime.timedelta(hours=hours)


def is_the_log(orders):
    return (orders.first_day, list(orders.times), list(orders.pods)) == (FIRST_DAY, TIMES, PODS)


def as_text(rows, separator=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue()


def as_book(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book
