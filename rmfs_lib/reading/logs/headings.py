"""Which column of a log has which role: as the caller names it, or by a known heading."""

import fnmatch
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from importlib import resources
from typing import Any

from rmfs_lib import checks
from rmfs_lib.reading.text import unaccented

Names = Mapping[str, Sequence[str]]  # the headings that the caller gave, by argument

KNOWN = tomllib.loads((resources.files("rmfs_lib") / "data/headings.toml").read_text("utf-8"))
WORDS = KNOWN["words"]
ARGUMENTS = {  # the roles that each settles; the columns that it names take the first
    "time": ("time", "clock"),
    "order": ("order",),
    "quantity": ("quantity",),
    "pods": ("pods", "lines", "listing"),
    "status": ("status", "marked", "payment"),
}
SHARED = (*ARGUMENTS["status"], "shipped", "article", "listing")  # roles of many columns
ROLES = (*ARGUMENTS["time"], "half", "zone", "order", "quantity", "pods", "lines", *SHARED)
LISTED = 30  # headings in a refusal
STATUSES = 15  # a column with more distinct words in its first rows holds no status
_NUMBER = re.compile(r"[\W\deE]+")
_REMARK = re.compile(r"\((local.*|pcs|[a-z]{1,3}t)\)|\(?(utc|gmt)[-+:\d ]*\)?$")


@lru_cache(maxsize=4096)
def compact(text: str) -> str:
    """``orderno`` for "Order No." or "ORDER_NO". A zone or "(pcs)" at its end is left out."""
    return re.sub(r"[\W_]", "", unaccented(_REMARK.sub("", text[:200].lower())))


def is_among(text: str, patterns: Iterable[str]) -> bool:
    """Whether a heading or a word fits one of the data file's patterns."""
    return bool(_any_of(*patterns).match(compact(text)))


def reason_unpicked(status: str) -> str:
    """Why nobody picks a row with this status, such as "cancelled", or "" if it is picked."""
    words = re.sub(r"(?i)^[\W\d_]*((wc|order)[\W_]+)?", "", status)
    for reason, statuses in KNOWN["unpicked"].items():
        if is_among(words, statuses) and not is_among(words, WORDS["standing"]):
            return reason
    return ""


@cache
def _any_of(*patterns: str) -> re.Pattern[str]:
    globs = (re.sub(r"[^\w*?\[\]]|_", "", unaccented(pattern.lower())) for pattern in patterns)
    return re.compile("|".join(map(fnmatch.translate, globs)) or "(?!)")


@cache
def _of_languages(*roles: str, sure: bool) -> list[str]:
    entries = [x if sure else x.get("otherwise", {}) for x in KNOWN["languages"].values()]
    return [heading for entry in entries for role in roles for heading in entry.get(role, ())]


def count_known(row: Mapping[int, Any], names: Names) -> int:
    """Of a time, an order and a line, how many have a heading in this row. 0 without a time."""
    found = []
    for roles in [("time", "clock"), ("order",), ("quantity", "article", "pods", "lines")]:
        known = _of_languages(*roles, sure=True) + _of_languages(*roles, sure=False)
        known += [compact(x) for name in names.get(roles[0], ()) for x in (name, *name.split("+"))]
        found.append(any(is_among(str(cell), known) for cell in row.values()))
    return sum(found) * found[0]


class Headings:
    """A log's heading row, with the first rows ``below`` it.

    Attributes:
        shop: The data file's entry for the shop whose export this is, or an empty one.
        roles: The columns that have each role, counted from 1.
        used: All of those columns.
        when: The column of the time, or those of its date and its time of day.

    Raises:
        ValueError: For a wrong name, two columns that fit one role, or a missing time or order.
    """

    def __init__(
        self, texts: Mapping[int, str], names: Names, below: Sequence[Mapping[int, str]]
    ) -> None:
        self.texts, self.names, self.below = texts, names, below
        shops = (x for x in KNOWN["shops"].values() if all(self._among([h]) for h in x["known_by"]))
        self.shop: Mapping[str, Any] = next(shops, {})
        self.roles: dict[str, list[int]] = {}
        for argument, given in names.items():
            self.roles |= {role: [] for role in ARGUMENTS[argument]}
            self.roles[argument] = [c for name in given for c in self._named(argument, name)]
        # The time may also be a part of an order's key.
        taken = [c for a in names for c in self.roles[a] if a != "order" or len(self.roles[a]) == 1]
        if twice := [column for column in taken if taken.count(column) > 1]:
            raise ValueError(f"{self.quoted(twice[:1])} is named twice; give it one role")
        for role in (role for role in ROLES if role not in self.roles):
            self.roles[role] = [column for column in self._known(role) if column not in taken]
        self._pass_over_by_content()
        if names.get("status") == ():
            self.roles["shipped"] = []
        self.used = {column for columns in self.roles.values() for column in columns}
        self.when = self.of("time")
        self._check()

    def of(self, argument: str) -> list[int]:
        """The columns that one of ``read_orders``' arguments would name."""
        return [column for role in ARGUMENTS[argument] for column in self.roles[role]]

    def joined(self, columns: Iterable[int]) -> str:
        """The headings of these columns, as in "Date + Time"."""
        return " + ".join(self.texts.get(column, "") for column in columns)

    def quoted(self, columns: Iterable[int]) -> str:
        """The headings of these columns, as an argument would give them."""
        return repr(self.joined(columns)[:200])

    def values(self, column: int) -> list[str]:
        """The distinct texts in a column's first rows."""
        return list(dict.fromkeys(row[column] for row in self.below if column in row))

    def listed(self, columns: Iterable[int] = ()) -> str:
        """These headings, or else all, each with its first values."""
        shown = []
        for column in columns or self.texts:
            values = ", ".join(map(checks.quote, self.values(column)[:2]))
            shown.append(f"{self.quoted([column])} ({values or 'empty'})")
        return ", ".join(shown[:LISTED]) + ", ..." * (len(shown) > LISTED)

    def suspects(self) -> dict[int, str]:
        """The columns that may mark rows to drop, with what each may hold."""
        found = dict.fromkeys(self.roles["payment"], "payment")
        lacks_quantity = not self.roles["quantity"] and "quantity" not in self.names
        status_is_open = "status" not in self.names and "status" not in self.shop
        for column in sorted(self.texts.keys() - self.used):
            heading, values = self.texts[column], self.values(column)
            has_few_words = len(values) <= STATUSES and not any(x[-1].isdigit() for x in values)
            if lacks_quantity and is_among(heading, WORDS["quantity"]):
                found[column] = "rest" if is_among(heading, WORDS["not_ordered"]) else "quantity"
            elif status_is_open and is_among(heading, WORDS["mark"]):
                found[column] = "mark"
            elif status_is_open and has_few_words:
                found[column] = "status"
        return found

    def rivals(self, role: str) -> list[int]:
        """The columns under unknown headings that may have this role."""
        return [c for c in self._among(KNOWN["rivals"][role]) if c not in self.used]

    def refusal(self, problem: str) -> ValueError:
        """An error that ends with all the headings, so that the caller can name one."""
        hint = "" if self.joined(self.texts).isascii() else " If they are garbled, give encoding=."
        return ValueError(f"{problem}. Its headings are {self.listed()}.{hint}")

    def _pass_over_by_content(self) -> None:
        """A Period need not be AM or PM, and Odoo's Order Lines are articles and no count."""
        half, lines = self.roles["half"], self.roles["lines"]
        half[:] = [c for c in half if "pm" in compact(self.texts[c] + "".join(self.values(c)))]
        lines[:] = [c for c in lines if any(map(_NUMBER.fullmatch, self.values(c)))]

    def _check_one_fits(self, argument: str, role: str) -> None:
        """Refuse two known headings for a role, or a vague one beside one that may be better."""
        columns = self.roles[role]
        is_sure = role in self.shop or self._among(_of_languages(role, sure=True))
        if columns and not is_sure and role in KNOWN["rivals"]:
            columns = columns + self.rivals(role)
        if len(columns) > 1:
            ways = " or ".join(f"{argument}={self.quoted([column])}" for column in columns)
            raise ValueError(f"the {argument} may be in {self.listed(columns)}; give {ways}")

    def _check(self) -> None:
        for argument, roles in ARGUMENTS.items():
            for role in roles:
                if argument not in self.names and role not in SHARED:
                    self._check_one_fits(argument, role)
        if not self.when:
            raise self.refusal(
                "no known heading says when an order came; name that column with time=, or two as "
                "time='Date + Time'"
            )
        may_be_lines = self.texts.keys() - self.used or self.roles["article"]
        if may_be_lines and not self.roles["order"] and "order" not in self.names:
            raise self.refusal(
                "no known heading says which order a row belongs to; name that column with order=, "
                "or give order=False if each row is an order"
            )

    def _known(self, role: str) -> list[int]:
        """The shop's columns for a role, or else those of any language that are not empty."""
        for sure, shop in [(True, self.shop), (False, self.shop.get("otherwise", {}))]:
            found = [column for heading in shop.get(role, ()) for column in self._among([heading])]
            if found or shop.get(role) == []:
                return found if role in SHARED else found[:1]
            found = self._among(_of_languages(role, sure=sure))
            if self.below and role not in (*ARGUMENTS["status"], "shipped", "listing"):
                found = [column for column in found if self.values(column)]
            if found:
                return found
        return []

    def _among(self, patterns: Sequence[str]) -> list[int]:
        return [column for column, text in self.texts.items() if is_among(text, patterns)]

    def _named(self, argument: str, name: str) -> list[int]:
        """The column with this heading, or those of "Date + Time"."""
        found = [column for column, text in self.texts.items() if text == name.strip()]
        if not found and "+" in name:
            return [column for part in name.split("+") for column in self._named(argument, part)]
        found = found or self._among([compact(name)])
        if len(found) != 1:
            hint = "rename one" if found else checks.suggestion(name, self.texts.values())
            count = "two columns" if found else "no column"
            raise ValueError(f"{argument}={checks.quote(name)} heads {count}; {hint}")
        return found
