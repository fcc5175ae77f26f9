"""Text, names and numbers as people write them."""

import ast
import re
import unicodedata
from contextlib import suppress

from rmfs_lib import checks

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[ ,.'’_])\d{3}((?P=mark)\d{3})*(?P<rest>[.,]\d+)?"
)
_PART = re.compile(r"([.,]?\d[\d.,'’ ]*)([a-z]+)")  # a number and its unit
_PARTS = re.compile(rf"(?:{_PART.pattern}\.?,? ?(?:and )?)+")
_SECONDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "sek", "seg"], 1),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 60),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours", "std"], 3600),
    **dict.fromkeys(["d", "day", "days"], 86400),
}


def plain(text: str) -> str:
    """Without odd spaces, invisible characters and typographic minus signs."""
    visible = (c for c in text if unicodedata.category(c) != "Cf")
    return " ".join("".join(visible).replace("−", "-").split())


def field_name(text: str) -> str:
    """``orders_per_hour`` for "Orders per hour", "orders-per-hour" or "ordersPerHour"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", plain(text)))
    return re.sub(r"[\s_-]+", "_", words.lower()).strip("_")


def unaccented(text: str) -> str:
    """Without accents, so that "März" equals "Marz"."""
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def has_decimal(mark: str, text: str) -> bool:
    """Whether this is a number that can only be read with ``mark`` as its decimal sign."""
    text = plain(text).rstrip("% ")
    return mark in text and bool(_PLAIN.fullmatch(text)) and not _GROUPED.fullmatch(text)


def read_number(field: str, text: str, share: bool = False, doubt_points: bool = False) -> float:
    """What the writer meant, or a refusal where that is open.

    Args:
        share: Whether a percentage is allowed.
        doubt_points: Whether 1.200 could be 1200, as in a file with decimal commas.
    """
    digits = plain(text)
    if share and digits.endswith("%"):
        return float(f"{read_number(field, digits[:-1], False, doubt_points) / 100:.15g}")
    if (grouped := _GROUPED.fullmatch(digits)) and grouped["mark"] not in (grouped["rest"] or ""):
        mark = grouped["mark"]
        if mark not in ",." or grouped["rest"] or digits.count(mark) > 1:
            digits = digits.replace(mark, "")
        elif mark == "," or doubt_points:
            small = digits.replace(",", ".")
            small = f"{float(small):g}" if small.endswith("0") else f"{small}0"
            raise ValueError(
                f"{field} {checks.quote(text)} is ambiguous; "
                f"write {digits.replace(mark, '')} or {small}"
            )
    if not _PLAIN.fullmatch(digits):
        example = "0.2 or 20%" if share else "12.5, without a unit"
        raise ValueError(f"{field} must be a number such as {example}, not {checks.quote(text)}")
    return float(digits.replace(",", "."))


def read_duration(field: str, text: str, doubt_points: bool = False) -> float:
    """Seconds, from a bare number of them or from words such as "30 min", "2h" or "36:00:00"."""
    words = re.sub(r"^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$", r"\1h \2min \3s", plain(text).lower())
    if not re.search(r"[^\W\d_e]|:", words):
        return read_number(field, text, doubt_points=doubt_points)
    parts = _PART.findall(words[:100])
    sizes = [_SECONDS.get(unit, 0) for _, unit in parts]
    largest_first = all(sizes) and sizes == sorted(set(sizes), reverse=True)
    if not (len(words) <= 100 and largest_first and _PARTS.fullmatch(words)):
        raise ValueError(
            f"{field} must be a number of seconds or a time such as 30 min, 2 h or 1 h 30 min, "
            f"not {checks.quote(text)}"
        )
    numbers = (read_number(field, number, doubt_points=doubt_points) for number, _ in parts)
    return float(f"{sum(x * size for x, size in zip(numbers, sizes, strict=True)):.15g}")


def read_list(text: str) -> list[str]:
    """The entries of a list in one cell: "0.7, 0.3", "[0.7,0.3]", "0,7; 0,3" or "70% 30%"."""
    text = plain(text).strip("[]() ").replace(" %", "%")
    parts = [part for part in re.split(r"\s*[;|]\s*|,?\s+", text) if part]
    if len(parts) == 1 and not has_decimal(",", text):
        return text.split(",")
    return parts


def listed(value: object) -> object:
    """A list for text such as "(0.7, 0.3)", which is how papermill passes a tuple or a ``-p``."""
    if isinstance(value, str) and value.startswith(("(", "[")):
        with suppress(ValueError, TypeError, SyntaxError):
            if isinstance(items := ast.literal_eval(value), list | tuple):
                return list(items)
    return value
