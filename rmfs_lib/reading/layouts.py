"""A file that shows or describes a floor, into a ``Warehouse`` on that floor."""

import dataclasses
import os
import re
from typing import Any

from rmfs_lib import checks
from rmfs_lib.floor import Grid, GridFloor
from rmfs_lib.reading import drawings, files, workbooks, xlayo
from rmfs_lib.warehouse import Warehouse

MOST_BYTES = 10_000_000
FLOOR_FIELDS = tuple(f.name for f in dataclasses.fields(GridFloor) if f.name != "grid")
_FIELDS = (*FLOOR_FIELDS, *(name for name in Warehouse.model_fields if name != "floor"))

Fields = dict[str, Any]


def read_layout(
    path: str | os.PathLike[str], *, encoding: str | None = None, **fields: Any
) -> Warehouse:
    """The warehouse on the floor in a drawing (text, CSV or xlsx) or in a RAWSim-O .xlayo file.

    A drawing has one character for each cell: ``#`` storage, ``+`` a two-way road, ``> < ^ v`` a
    one-way road, ``P`` and ``R`` stations, ``e w n s *`` a queue lane and ``.`` no floor. The limit
    is 360,000 cells, such as 600 by 600.

    Args:
        encoding: The code page of a text that is neither Unicode nor Western, such as "cp1250".
        fields: Any of ``Warehouse`` or ``GridFloor``, over what the file says. A drawing says
            nothing about the robot. Without an ``R``, the layout is "combi" unless one is given.

    Raises:
        ValueError: With the row and column, for a station that cannot be reached or left, a
            ragged row or an unknown character; by name, for a setting that cannot be represented.
    """
    for name in fields:
        if name not in _FIELDS:
            raise ValueError(f"unknown field {name!r}; {checks.suggestion(name, _FIELDS)}")
    return assembled(*contents(path, encoding), fields)


def contents(path: str | os.PathLike[str], encoding: str | None = None) -> tuple[Grid, Fields]:
    """The cells in a file, and the fields that it gives."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must name a drawing or a .xlayo file, not {checks.quote(path)}")
    with files.reading(path, MOST_BYTES) as source:
        return _parsed(source.read_bytes(), source.suffix.lower(), encoding)


def assembled(grid: Grid, written: Fields, given: Fields) -> Warehouse:
    """With the ``given`` fields over those ``written`` in the file."""
    fields = written | given
    floor = GridFloor(grid, **{name: fields.pop(name) for name in FLOOR_FIELDS if name in fields})
    if not grid.replenishment:
        fields.setdefault("layout", "combi")
    if "robot_pick_time" in written.keys() - given.keys():  # it is a part of any pick_time
        picking = checks.positive("pick_time", fields["pick_time"])
        fields["robot_pick_time"] = min(written["robot_pick_time"], picking)
    return Warehouse(floor=floor, **fields)


def _parsed(content: bytes, suffix: str, encoding: str | None) -> tuple[Grid, Fields]:
    if content.startswith(workbooks.MARK) or suffix == ".xlsx":
        return drawings.from_xlsx(content), {}
    text = files.decode(content, encoding)
    if suffix != ".xlayo" and "<LayoutConfiguration" not in text:
        if re.match(r"\s*<(\?xml|Instance\b)", text):
            what = "a RAWSim-O instance" if "<Instance" in text else "XML of another kind"
            raise ValueError(
                f"it is {what}; give a drawing, or the .xlayo file from which RAWSim-O "
                "generates the floor"
            )
        return drawings.from_text(text), {}
    # An editor that saves in another encoding leaves the declaration as it was.
    layout = xlayo.parse(re.sub(r"\A\s*<\?xml[^>]*>", "", text).encode())
    return layout.grid, layout.floor | layout.warehouse
