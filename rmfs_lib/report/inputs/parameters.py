"""The parameters of a report: their names, defaults and meanings, and how each may be written."""

import os
import re
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple

from rmfs_lib import checks
from rmfs_lib.operations.day import LINES_PER_VISIT
from rmfs_lib.operations.week import days_text, read_days
from rmfs_lib.reading.logs import dates, times, zones
from rmfs_lib.reading.text import field_name, listed, plain, read_duration, read_list, read_number
from rmfs_lib.report.inputs import timetables
from rmfs_lib.report.inputs.paths import PATHS
from rmfs_lib.warehouse import Warehouse


class Parameter(NamedTuple):
    default: Any
    unit: str
    meaning: str

    @classmethod
    def described(cls, default: Any, description: str) -> "Parameter":
        """From a description with its unit in brackets."""
        unit = re.search(r" \((.*?)\)", description)
        return cls(default, unit[1] if unit else "", re.sub(r" \(.*?\)", "", description))


FLOOR = {
    "length": Parameter(None, "m", "distance between the two sides of the floor with stations"),
    "width": Parameter(None, "m", "length of those sides"),
    "speed": Parameter(None, "m/s", "a robot's mean speed; with floor_plan, its top speed"),
    "lift_time": Parameter(None, "s", "time to lift a pod, and again to set it down"),
}
_WAREHOUSE = {
    name: Parameter.described(field.default, field.description or "")
    for name, field in Warehouse.model_fields.items()
    if name != "floor"
}
GENERAL = {  # those of every report
    "name": Parameter("Your warehouse", "", "the report's title"),
    "target_turnover": Parameter(120.0, "s", "time from a task's arrival to the end of picking"),
    "target_quantile": Parameter(None, "", "fraction of tasks to meet it; if empty, the mean must"),
    **_WAREHOUSE,
    **FLOOR,
}
GENERAL["layout"] = Parameter("two-station", "", "the layout that you have or plan; or combi")
LOG = {
    "time_column": Parameter(None, "", "the log's heading for the time; a known one if empty"),
    "order_column": Parameter(None, "", "its heading for the order's number; a known one if empty"),
    "quantity_column": Parameter(None, "", "its heading for the quantity; a known one if empty"),
    "pods_column": Parameter(None, "", "its heading for a row's pods; a known one if empty"),
    "status_column": Parameter(
        None, "", "its heading for what is not picked; a known one if empty"
    ),
    "timezone": Parameter(None, "", "the site's, such as Europe/Berlin, for a log with offsets"),
    "first_day": Parameter(None, "", "the date from which the log is read"),
    "last_day": Parameter(None, "", "the date up to which it is read"),
    "day_first": Parameter(None, "", "whether 01/02 is 1 February; told from the log if empty"),
    "lines_per_pod": Parameter(1.0, "", "lines of an order that one pod serves"),
    "time_format": Parameter(None, "", "the format of its times, such as %d.%m.%y %H.%M"),
    "encoding": Parameter(None, "", "its code page, such as cp1250, if not Unicode or Western"),
}
DAY = {
    "order_log": Parameter(None, "", "a CSV or xlsx file of orders to replay"),
    "profile": Parameter(None, "1/h", "orders an hour from each time of day on"),
    "order_sizes": Parameter(None, "", "for each number of pods, its fraction of the orders"),
    "open_stations": Parameter(None, "", "picking stations that take orders from each time on"),
    "dispatch": Parameter(None, "", "how an order gets its station: random or shortest-queue"),
    "working_days": Parameter(None, "", "the days on which stations open; all if empty"),
    "cutoffs": Parameter(None, "", "for each last time of ordering, the time by which to pick"),
    "pod_coverage": Parameter(None, "", "probability that a pod holds a given line's product"),
    "max_lines_per_visit": Parameter(LINES_PER_VISIT, "", "most lines picked from a pod at once"),
    **LOG,
}
DRAWN = {
    "floor_plan": Parameter(None, "", "a drawing of the floor, or a .xlayo file"),
    "cell_size": Parameter(None, "m", "side of one cell of that floor"),
    "pod_share": Parameter(None, "", "fraction of the storage places that hold a pod"),
    "storage": Parameter(None, "", "the free place that a pod returns to: random or nearest"),
    "acceleration": Parameter(None, "m/s²", "how fast a robot gains speed"),
    "deceleration": Parameter(None, "m/s²", "how fast it brakes"),
    "turn_time": Parameter(None, "s", "time for a quarter turn on the spot"),
}
COSTS = {
    "robot_cost": Parameter(None, "", "what a robot costs a year, in any one currency"),
    "picker_cost": Parameter(
        None, "", "the same for a picker's or replenisher's place, over all shifts"
    ),
    "station_cost": Parameter(None, "", "the same for a station"),
    "charger_cost": Parameter(None, "", "the same for a charger"),
}
PURCHASE = {  # numbers that only the report uses
    "demand_margin": Parameter(0.1, "", "growth in demand that a second, larger fleet must bear"),
    "robots": Parameter(None, "", "a fleet that you have or are offered, to be checked"),
    **COSTS,
}
ALL_PARAMETERS = GENERAL | DRAWN | DAY | PURCHASE
SHARES = (
    "replenishment_share",
    "pick_shares",
    "target_quantile",
    "pod_share",
    "demand_margin",
    "pod_coverage",
)
CUTOFF_QUANTILE = 0.98  # the target_quantile, if cut-offs are the target and none is given
REMARKS = re.compile(r"(remark|note|comment)s?(_?\d+)?")  # headings of what is only for people
LONGEST_NAME = 200
_SEVERAL = ("time_column", "order_column", "status_column")  # may each name several columns


def known_field(label: str) -> str:
    """The parameter that a heading such as "Pick time (s)" stands for, or one of ``REMARKS``."""
    name, *bracketed = re.split(r"[(\[]", plain(label[:200]).rstrip(":"), maxsplit=1)
    field, unit = field_name(name), "".join(bracketed).strip(" )]")
    if REMARKS.fullmatch(field):
        return field
    if re.fullmatch("cut_?offs?", field):
        field = "cutoffs"
    if field.removeprefix("floor_") in FLOOR:
        field = field.removeprefix("floor_")
    if field not in ALL_PARAMETERS:
        raise ValueError(
            f"unknown parameter {checks.quote(label)}; {checks.suggestion(field, ALL_PARAMETERS)}"
        )
    if unit and re.sub(r"\^?2", "²", unit.lower()) != (wanted := ALL_PARAMETERS[field].unit):
        raise ValueError(
            f"{field} cannot be given in {checks.quote(unit)}; "
            + (f"give it in {wanted}" if wanted else "leave the unit out of its heading")
        )
    return field


def read_value(field: str, value: Any, doubt_points: bool = False) -> Any:
    """Text as the number, list or word that it spells. Anything else is left to the checks."""
    if field not in ALL_PARAMETERS:
        raise ValueError(f"unknown parameter {field!r}; {checks.suggestion(field, ALL_PARAMETERS)}")
    if field == "name":
        return _name(value)
    if isinstance(value, str) and value.startswith("("):  # a tuple, by way of papermill
        value = listed(value)
    if isinstance(value, str) and plain(value).lower() in ("", "null", "none", "~"):
        return None
    if value is not None and field in _READERS:
        return _READERS[field](field, value, doubt_points)
    if field == "pick_shares" and isinstance(value, str | list | tuple):
        entries = read_list(value) if isinstance(value, str) else value
        return [read_number(field, x, True) if isinstance(x, str) else x for x in entries]
    if field == "pick_shares" and isinstance(value, int | float):
        return [value]
    if not isinstance(value, str):
        return value
    if field == "storage":
        return plain(value).lower()
    if field in ("layout", "dispatch"):
        return plain(value)
    if ALL_PARAMETERS[field].unit == "s":
        return read_duration(field, value, doubt_points)
    return read_number(field, value, field in SHARES, doubt_points)


def _name(value: object) -> str | None:
    if value is None:
        return None
    if not isinstance(value, str | int | float) or len(str(value)) > LONGEST_NAME:
        raise ValueError(
            f"name must be text of at most {LONGEST_NAME} characters, not {checks.quote(value)}"
        )
    name = unicodedata.normalize("NFC", " ".join(str(value).split()))
    if not _is_text(name):
        raise ValueError(f"name {checks.quote(value)} must not hold control characters")
    return name or None


def _path(field: str, value: object, _: bool) -> str:
    if not isinstance(value, str | os.PathLike) or not _is_text(path := str(value).strip()):
        raise ValueError(f"{field} must be the path of a file, not {checks.quote(value)}")
    return os.path.expanduser(path)  # noqa: PTH111, since Path's raises for a file named ~x


def _heading(field: str, value: object, _: bool) -> str | bool:
    """False for no such column. Several are "Date + Time", or a list."""
    if field in _SEVERAL and isinstance(value, list | tuple) and value:
        return " + ".join(str(_heading(field, part, _)) for part in value)
    if not isinstance(value, str | int) or value is True or not _is_text(str(value)):
        raise ValueError(f"{field} must be a heading in the log, not {checks.quote(value)}")
    heading = str(value).strip()
    return heading.lower() != "false" and heading


def _yes_or_no(field: str, value: object, _: bool) -> bool:
    word = plain(str(value)).lower()
    if word not in ("true", "yes", "y", "1", "false", "no", "n", "0"):
        raise ValueError(f"{field} must be yes or no, not {checks.quote(value)}")
    return word in ("true", "yes", "y", "1")


def _date(field: str, value: object, _: bool) -> str:
    return str(dates.checked_day(field, value))


def _is_text(text: str) -> bool:
    return not any(unicodedata.category(c) in ("Cc", "Cs") for c in text)


_READERS: dict[str, Callable[[str, Any, bool], Any]] = {
    **dict.fromkeys(PATHS, _path),
    "profile": timetables.timetable,
    "order_sizes": timetables.sizes,
    "open_stations": timetables.timetable,
    "working_days": lambda field, value, _: days_text(read_days(field, value)),
    "cutoffs": timetables.cutoffs,
    "day_first": _yes_or_no,
    "time_format": lambda _, value, __: times.checked_format(value),
    "encoding": lambda _, value, __: plain(str(value)),
    "timezone": lambda _, value, __: str(zones.checked(str(value))),
    **dict.fromkeys(("first_day", "last_day"), _date),
    **{field: _heading for field in LOG if field.endswith("_column")},
}
