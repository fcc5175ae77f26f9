"""Which of a log's columns is which, from their headings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from rmfs_lib import checks
from rmfs_lib.reading.text import field_name, unaccented

Headings = Mapping[int, str]  # by column, from 1

_NO = "(id|no|nr|num|number|nbr|ref|reference|code|key|name|nummer|numero)"
_ORDER = (
    "((sales|customer|cust|purchase|web|shop|outbound|pick|work)?(orders?|ord)|so|(kunden)?auftrags?"
    "|bestell(ung)?|commande|cde|pedido|ordine|bestelling)"
)
_PAPER = (
    "(invoice|inv|shipment|delivery|deliverynote|transaction|txn|receipt|basket|document|doc"
    "|salesdocument|picklist|job|rechnungs?|beleg|lieferschein|facture|factura)"
)
_QUANTITY = "(quantity|quantities|qty|menge|quantite|qte|cantidad|quantita|quantidade|aantal)"
_COUNT = "(n|no|nr|num|number|total)?(of)?"
# For each role, patterns for a heading without its spaces. An earlier one beats a later one.
_PATTERNS = {
    "order": [
        f"{_ORDER}{_NO}|(n|no|nr|num|numero|id)(de|di|do)?{_ORDER}",
        _ORDER,
        f"{_PAPER}{_NO}?",
        "id|ref|reference",
    ],
    "quantity": [
        f"(order|ordered|line|item|lineitem|bestell)?{_QUANTITY}(ordered)?",
        f".*{_QUANTITY}.*|units|pieces|pcs|stuck|anzahl",
    ],
    "pods": [
        f"{_COUNT}pods|podcount|pods(needed|perorder)",
        f"{_COUNT}(order)?lines|(order)?linecount|linesperorder|positionen",
    ],
}
_TIME = re.compile(
    r"date|time|stamp|datum|zeit|heure|fecha|hora|tijd|created|placed|received|released|arriv"
    r"|erstellt|eingang|(^|_)(ts|dt|when|day|tag|data|ora|clock|epoch|unix|ordered)(_|$)|_(at|on|am)$"
)
_LATER = re.compile(  # than the order's arrival, or not about it
    r"ship|deliver|dispatch|despatch|due|deadline|cut_?off|promis|expir|updat|modif|chang|complet"
    r"|finish|fulfil|closed|cancel|paid|pay|birth|export|print|pack|pick(?!_?(list|order))|lead"
    r"|zone|duration|liefer|versand|livraison|entrega|(^|_)(by|end|done|eta|required|requested)(_|$)"
)
ROLES = ("time", *_PATTERNS)


@dataclass(frozen=True)
class Wanted:
    """The headings that the caller named.

    Attributes:
        names: By role. None leaves a role to be guessed, and () unfilled.
        suffix: What the caller's arguments have after the role, as in ``time_column``.
    """

    names: Mapping[str, tuple[str, ...] | None]
    suffix: str = ""

    @classmethod
    def of(cls, given: Mapping[str, object], suffix: str = "") -> "Wanted":
        """From each role's argument, as ``read_orders`` describes them."""
        return cls({role: _names(role, value) for role, value in given.items()}, suffix)

    def argument(self, role: str) -> str:
        """The caller's, for advice."""
        return f"{role}{self.suffix}="

    @property
    def time_pair(self) -> str:
        """How the caller names a date and a time of day."""
        return self.argument("time") + ("'Date + Time'" if self.suffix else "(date, time)")

    def known(self, row: Headings) -> int:
        """The number of roles that a row's cells fill."""
        return sum(bool(self.candidates(role, row)) for role in ROLES)

    def candidates(self, role: str, headings: Headings) -> list[int]:
        if (names := self.names[role]) is not None:
            return [column for name in names for column in _named(name, headings)]
        taken = self._taken(headings)
        words = {c: _words(heading) for c, heading in headings.items() if c not in taken}
        if role == "time":
            return [c for c, w in words.items() if _TIME.search(w) and not _LATER.search(w)]
        for pattern in _PATTERNS[role]:
            if found := [c for c, w in words.items() if re.fullmatch(pattern, w.replace("_", ""))]:
                return found
        return []

    def columns(self, headings: Headings) -> dict[str, list[int]]:
        """At most one column for each role; for "time", all whose values are worth a look."""
        roles: dict[int, str] = {}
        for role, names in self.names.items():
            for name in names or ():
                given = f"{self.argument(role)}{checks.quote(name)}"
                if not (named := _named(name, headings)):
                    hint = checks.suggestion(name, headings.values())
                    raise ValueError(f"{given} heads no column; {hint}")
                if len(named) > 1:
                    raise ValueError(f"{given} heads two columns; rename one")
                if named[0] in roles:
                    raise ValueError(
                        f"{self.argument(roles[named[0]])} and {self.argument(role)} both name "
                        f"{checks.quote(name)}; give each its own column"
                    )
                roles[named[0]] = role
        found = {role: self.candidates(role, headings) for role in ROLES}
        if not found["time"]:
            raise ValueError(
                f"none of its headings, {listed(headings)}, says when an order came; "
                f"head that column 'order time', or name it with {self._how('time')}"
            )
        for role in _PATTERNS:
            if len(found[role]) > 1:
                raise self.ambiguous(role, {column: headings[column] for column in found[role]})
        return {role: columns for role, columns in found.items() if columns}

    def ambiguous(self, role: str, rivals: Headings) -> ValueError:
        """The refusal if several columns could fill a role."""
        return ValueError(
            f"the {role} may be in any of the columns {listed(rivals)}; "
            f"keep one, or name it with {self._how(role)}"
        )

    def _how(self, role: str) -> str:
        pair = f", or a date and a time of day with {self.time_pair}" if role == "time" else ""
        return self.argument(role) + pair

    def _taken(self, headings: Headings) -> set[int]:
        names = [name for names in self.names.values() for name in names or ()]
        return {column for name in names for column in _named(name, headings)}


def listed(headings: Headings) -> str:
    shown = [checks.quote(heading) for heading in list(headings.values())[:12]]
    return ", ".join(shown) + (", ..." if len(headings) > len(shown) else "")


def counts_pods(heading: str) -> bool:
    """Whether a column of sizes says that it is in pods, and so not in lines."""
    return "pod" in _words(heading)


def _names(role: str, given: object) -> tuple[str, ...] | None:
    if given is None:
        return None
    if given is False and role != "time":
        return ()
    pair = role == "time" and isinstance(given, list | tuple) and len(given) in (1, 2)
    names = tuple(given) if pair and isinstance(given, list | tuple) else (given,)
    if not all(isinstance(name, str) and name.strip() for name in names):
        other = "the two of a date and a time of day" if role == "time" else "False for none"
        raise ValueError(
            f"{role} must be a column's heading, or {other}, not {checks.quote(given)}"
        )
    return names


def _named(name: str, headings: Headings) -> list[int]:
    exact = [column for column, heading in headings.items() if heading == name]
    key = field_name(name).replace("_", "")
    return exact or [c for c, h in headings.items() if field_name(h[:200]).replace("_", "") == key]


def _words(heading: str) -> str:
    """``order_no`` for "Order No." or "OrderNo (ERP)". A sentence or a value is no heading."""
    name = re.sub(r"(?<=.)[(\[].*", "", heading[:200])
    words = re.findall(r"[^\W_]+", unaccented(field_name(name)))
    return "" if len(words) > 6 or re.search(r"\d{3}", name) else "_".join(words)
