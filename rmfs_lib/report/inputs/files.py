"""From a file and ``-p`` options to checked scenarios, or to one line that says what is wrong."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rmfs_lib import checks
from rmfs_lib.reading import files, workbooks
from rmfs_lib.report.inputs import assumptions, documents, scenario_tables
from rmfs_lib.report.inputs.documents import Entry
from rmfs_lib.report.inputs.parameters import REMARKS, known_field, read_value
from rmfs_lib.report.inputs.paths import PATHS
from rmfs_lib.report.inputs.scenario import Scenario

MOST_BYTES = 2**20
DOCUMENTS, TABLES = (".yaml", ".yml", ".json"), (".csv", ".tsv", ".txt", ".xlsx")

Values = dict[str, tuple[str, Any]]  # for each field, where it was written and its value


def scenarios(
    path: Path | None, options: Sequence[Sequence[str]] = (), encoding: str | None = None
) -> Scenario | list[Scenario]:
    """One scenario, or a list of them from a table. ``options`` override the file.

    A path in the file is relative to the file, and one in ``options`` to the working directory.
    ``encoding`` is that of this file, and not of those that it names.
    """
    overrides = _values([Entry("", label, value) for label, value in options], "-p", Path())
    if path is None:
        return _scenario(overrides, "-p")
    file = files.name(path)
    with files.reading(path, MOST_BYTES, "1 MB") as source:
        content, suffix = source.read_bytes(), source.suffix.lower()
        if suffix in DOCUMENTS:
            written = documents.entries(files.decode(content, encoding), source.parent)
        elif suffix not in TABLES:
            raise ValueError(f"its name must end in one of {', '.join(DOCUMENTS + TABLES)}")
        else:
            if content.startswith(workbooks.MARK) or suffix == ".xlsx":
                table = scenario_tables.from_xlsx(content)
            else:
                table = scenario_tables.from_csv(files.decode(content, encoding))
            rows = table.scenarios()
    if suffix in DOCUMENTS:
        return _scenario(_values(written, file, source.parent) | overrides, file)
    return [
        _scenario(
            {"name": ("", f"Scenario {number}")}
            | _values(row, file, source.parent, table.doubt_points)
            | overrides,
            f"{file}, {place}",
        )
        for number, (place, row) in enumerate(rows.items(), start=1)
    ]


def _values(
    entries: Sequence[Entry], source: str, folder: Path, doubt_points: bool = False
) -> Values:
    values: Values = {}
    given = {entry.label: entry.value for entry in entries if entry.value is not None}
    defaults = assumptions.defaults(given)
    left_out = set()
    for entry in entries:
        where = f"{source}, {entry.place}" if entry.place else source
        with checks.located(where):
            if REMARKS.fullmatch(field := known_field(entry.label)):
                continue
            if field in values:
                raise ValueError(f"{field} is given twice; keep one")
            value = read_value(field, entry.value, doubt_points)
            values[field] = where, folder / value if field in PATHS and value else value
            if entry.filled_in and field in defaults and value == defaults[field]:
                left_out.add(field)
    return {field: entry for field, entry in values.items() if field not in left_out}


def _scenario(values: Values, source: str) -> Scenario:
    try:
        return Scenario.of({field: value for field, (_, value) in values.items()})
    except ValueError as error:
        field = getattr(error, "field", None)
        place = values[field][0] if field in values else source
        raise checks.InputError(str(error), field, place) from None
