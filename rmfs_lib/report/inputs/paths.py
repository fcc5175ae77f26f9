"""Finding the log and the drawing of a ``results.json`` whose folder was moved or copied."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

PATHS = ("order_log", "floor_plan")  # the parameters that name a file
LEVELS = 3  # of folders above an old results.json, in which its inputs are looked for


def relative_paths(parameters: Mapping[str, Any], folder: Path) -> dict[str, str]:
    """For each absolute path among the parameters, the way to it from the results' folder."""
    found = {}
    for path in filter(None, map(parameters.get, PATHS)):
        with suppress(ValueError):  # there is no way to another drive
            found[path] = Path(os.path.relpath(Path(path).resolve(), folder.resolve())).as_posix()
    return found


def located(written: str, folder: Path, relative: Mapping[str, str] | None) -> str:
    """The file that a results.json in this folder means. One that moved along comes first.

    Results without ``relative`` paths keep the written one while it exists. Otherwise they take the
    file nearby whose path ends most like it.
    """
    folder = folder.resolve()
    if relative is not None:
        moved = Path(os.path.normpath(folder / relative.get(written, written)))
        return str(moved) if os.path.isfile(moved) else written  # noqa: PTH113, which never raises
    if os.path.exists(written):  # noqa: PTH110
        return written
    parts = re.split(r"[/\\]+", written)  # it may be from another system
    nearby = [folder, *folder.parents[:LEVELS]]
    paths = (base.joinpath(*parts[start:]) for start in range(1, len(parts)) for base in nearby)
    return str(next(filter(os.path.isfile, paths), written))
