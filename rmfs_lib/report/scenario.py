"""One planner's question: a warehouse and a target, given as flat parameters."""

import dataclasses
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from rmfs_lib import checks
from rmfs_lib.floor import Floor
from rmfs_lib.report import spelling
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


_FLOOR = {
    "length": Parameter(None, "m", "distance between the two sides of the floor with stations"),
    "width": Parameter(None, "m", "length of those sides"),
    "speed": Parameter(None, "m/s", "a robot's speed, on average over turns and stops"),
    "lift_time": Parameter(None, "s", "time to lift a pod, and again to set it down; 0 if empty"),
}
PARAMETERS = {
    "name": Parameter("Your warehouse", "", "the report's title"),
    "target_turnover": Parameter(120.0, "s", "time from a task's arrival to the end of picking"),
    "target_quantile": Parameter(None, "", "share of tasks to meet it; the mean must if empty"),
    **{
        name: Parameter.described(field.default, field.description or "")
        for name, field in Warehouse.model_fields.items()
        if name != "floor"
    },
    **_FLOOR,
}
PARAMETERS["layout"] = Parameter("two-station", "", "your layout, which wins a tie; or combi")
SHARES = ("replenishment_share", "pick_shares", "target_quantile")
LONGEST_NAME = 200


@dataclass(frozen=True)
class Scenario:
    name: str
    warehouse: Warehouse
    target_turnover: float
    target_quantile: float | None

    @classmethod
    def of(cls, written: Mapping[str, object]) -> "Scenario":
        """From values as people write them. None or an empty text means the default."""
        read = {field: read_value(field, value) for field, value in written.items()}
        given = {field: value for field, value in read.items() if value is not None}
        name, turnover, quantile = (
            given.pop(field, PARAMETERS[field].default)
            for field in ("name", "target_turnover", "target_quantile")
        )
        if floor := {field: given.pop(field) for field in _FLOOR if field in given}:
            if missing := [field for field in ("length", "width", "speed") if field not in floor]:
                raise ValueError(f"{next(iter(floor))} needs {' and '.join(missing)} too")
            given["floor"] = Floor(**floor)
        warehouse = Warehouse(**given)
        warehouse.networks()  # the report needs both layouts to be valid
        return cls(
            name,
            warehouse,
            checks.positive("target_turnover", turnover),
            None if quantile is None else checks.fraction("target_quantile", quantile),
        )

    def parameters(self) -> dict[str, Any]:
        """Every parameter with its default filled in, or None where it plays no part."""
        site = self.warehouse
        values = dict(site) | vars(self)
        values |= dataclasses.asdict(site.floor) if site.floor else {}
        values["pick_shares"] = site.pick_shares and list(site.pick_shares)
        unused = site.unused_fields
        return {field: None if field in unused else values.get(field) for field in PARAMETERS}


def known_field(label: str) -> str:
    """The parameter that a heading such as "Pick time (s)" stands for."""
    name, *bracketed = re.split(r"[(\[]", spelling.plain(label[:200]).rstrip(":"), maxsplit=1)
    field, unit = spelling.field_name(name), "".join(bracketed).strip(" )]")
    if field.removeprefix("floor_") in _FLOOR:
        field = field.removeprefix("floor_")
    if field not in PARAMETERS:
        raise ValueError(
            f"unknown parameter {checks.quote(label)}; {checks.suggestion(field, PARAMETERS)}"
        )
    if unit and unit.lower() != (wanted := PARAMETERS[field].unit):
        raise ValueError(
            f"{field} cannot be given in {checks.quote(unit)}; "
            + (f"give it in {wanted}" if wanted else "leave the unit out of its heading")
        )
    return field


def read_value(field: str, value: Any, doubt_points: bool = False) -> Any:
    """Text as the number, list or word that it spells. Anything else is left to the checks."""
    if field not in PARAMETERS:
        raise ValueError(f"unknown parameter {field!r}; {checks.suggestion(field, PARAMETERS)}")
    if field == "name":
        return _name(value)
    if isinstance(value, str) and spelling.plain(value).lower() in ("", "null", "none", "~"):
        return None
    if field == "pick_shares" and isinstance(value, str | list | tuple):
        entries = spelling.items(value) if isinstance(value, str) else value
        return [spelling.number(field, x, True) if isinstance(x, str) else x for x in entries]
    if field == "pick_shares" and isinstance(value, int | float):
        return [value]
    if not isinstance(value, str):
        return value
    if field == "layout":
        return spelling.plain(value)
    return spelling.number(field, value, field in SHARES, doubt_points)


def _name(value: object) -> str | None:
    if value is None:
        return None
    if not isinstance(value, str | int | float) or len(str(value)) > LONGEST_NAME:
        raise ValueError(
            f"name must be text of at most {LONGEST_NAME} characters, not {checks.quote(value)}"
        )
    name = unicodedata.normalize("NFC", " ".join(str(value).split()))
    if any(unicodedata.category(c) in ("Cc", "Cs") for c in name):
        raise ValueError(f"name {checks.quote(value)} must not hold control characters")
    return name or None
