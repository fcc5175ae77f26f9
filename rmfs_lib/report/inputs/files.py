"""From a file and ``-p`` options to checked scenarios, or to one line that says what is wrong."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rmfs_lib import checks
from rmfs_lib.reading.text import decode
from rmfs_lib.report.inputs import assumptions, documents, scenario_tables
from rmfs_lib.report.inputs.documents import Entry
from rmfs_lib.report.inputs.parameters import PATHS, REMARKS, known_field, read_value
from rmfs_lib.report.inputs.scenario import Scenario

MOST_BYTES = 2**20
DOCUMENTS, TABLES = (".yaml", ".yml", ".json"), (".csv", ".tsv", ".txt", ".xlsx")

Values = dict[str, tuple[str, Any]]  # for each field, where it was written and its value


def scenarios(
    path: Path | None, options: Sequence[Sequence[str]] = ()
) -> Scenario | list[Scenario]:
    """One scenario, or a list of them from a table. ``options`` override the file.

    A path in the file is relative to the file, and one in ``options`` to the working directory.
    """
    overrides = _values([Entry("", label, value) for label, value in options], "-p", Path())
    if path is None:
        return _scenario(overrides, "-p")
    file = str(path) if str(path).isprintable() else checks.quote(str(path))
    try:
        content = _content(path)
        if path.suffix.lower() in DOCUMENTS:
            written, table = documents.entries(decode(content)), None
        else:
            workbook = content.startswith(b"PK\x03\x04") or path.suffix.lower() == ".xlsx"
            table = (
                scenario_tables.from_xlsx(content)
                if workbook
                else scenario_tables.from_csv(decode(content))
            )
            rows = table.scenarios()
    except ValueError as error:
        raise ValueError(f"{file}{',' if str(error).startswith('row') else ':'} {error}") from None
    if table is None:
        return _scenario(_values(written, file, path.parent) | overrides, file)
    return [
        _scenario(
            {"name": ("", f"Scenario {number}")}
            | _values(row, file, path.parent, table.doubt_points)
            | overrides,
            f"{file}, {place}",
        )
        for number, (place, row) in enumerate(rows.items(), start=1)
    ]


def _content(path: Path) -> bytes:
    if path.suffix.lower() not in DOCUMENTS + TABLES:
        raise ValueError(f"its name must end in one of {', '.join(DOCUMENTS + TABLES)}")
    if not path.is_file():
        raise ValueError("there is no such file")
    with path.open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise ValueError(f"it has {path.stat().st_size:,} bytes; the limit is 1 MB")
    return content


def _values(
    entries: Sequence[Entry], source: str, folder: Path, doubt_points: bool = False
) -> Values:
    values: Values = {}
    defaults = assumptions.defaults({entry.label for entry in entries if entry.value is not None})
    left_out = set()
    for entry in entries:
        where = f"{source}, {entry.place}" if entry.place else source
        try:
            if REMARKS.fullmatch(field := known_field(entry.label)):
                continue
            if field in values:
                raise ValueError(f"{field} is given twice; keep one")
            value = read_value(field, entry.value, doubt_points)
            values[field] = where, folder / value if field in PATHS and value else value
            if entry.filled_in and field in defaults and value == defaults[field]:
                left_out.add(field)
        except ValueError as error:
            raise ValueError(f"{where}: {error}") from None
    return {field: entry for field, entry in values.items() if field not in left_out}


def _scenario(values: Values, source: str) -> Scenario:
    try:
        return Scenario.of({field: value for field, (_, value) in values.items()})
    except ValueError as error:
        # Every refusal names the field at fault first.
        culprit = next((word for word in re.findall(r"\w+", str(error)) if word in values), None)
        raise ValueError(f"{values[culprit][0] if culprit else source}: {error}") from None
