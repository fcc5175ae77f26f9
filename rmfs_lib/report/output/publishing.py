"""Running notebook 12 for each scenario, and putting the results on disk."""

import itertools
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from rmfs_lib._files import check_replaceable, write_together
from rmfs_lib.report.inputs.paths import relative_paths
from rmfs_lib.report.inputs.scenario import Scenario
from rmfs_lib.report.output import pages, responsive_figures
from rmfs_lib.report.output.summary import Outcome
from rmfs_lib.runner import execution, notebooks

REPORT_FILES = ("report.ipynb", "report.html", "results.json")
SUMMARY_FILES = ("summary.html", "summary.csv", "summary.svg")
SETUP = "from rmfs_lib.report.output import responsive_figures; responsive_figures.install()"

Announce = Callable[[str], object]


def _ignore(_: str) -> None:
    pass


def _labelled(announce: Announce, folder: str, line: str) -> None:
    announce(f"{folder}: {line}")


def report(
    scenario: Scenario, folder: Path, source: Path | None = None, announce: Announce = _ignore
) -> dict[str, Any]:
    """Write one report and return its results. Nothing is replaced until all of it is ready.

    ``announce`` gets a sentence on the fleet as soon as that is known.
    """
    _prepare(folder, [folder / name for name in REPORT_FILES], _inputs([scenario], source))
    return _publish(scenario, folder, folder.resolve().name, announce)


def reports(
    scenarios: Sequence[Scenario], out: Path, source: Path | None, announce: Announce = _ignore
) -> Iterator[Outcome]:
    """Write a report for each scenario, yielding as it goes, and at the end their summary."""
    folders = [_folder(number, scenario.name) for number, scenario in enumerate(scenarios, start=1)]
    targets = [out / folder / name for folder in folders for name in REPORT_FILES]
    _prepare(out, [*targets, *(out / name for name in SUMMARY_FILES)], _inputs(scenarios, source))
    outcomes = []
    for number, (scenario, folder) in enumerate(zip(scenarios, folders, strict=True), start=1):
        label = f"{folder} ({number} of {len(folders)})"
        try:
            (out / folder).mkdir(exist_ok=True)
            results = _publish(scenario, out / folder, label, partial(_labelled, announce, folder))
            outcomes.append(Outcome(scenario, folder, results))
        except (notebooks.NotebookError, OSError) as error:
            outcomes.append(Outcome(scenario, folder, None, " ".join(str(error).split())))
        yield outcomes[-1]
    chart = pages.summary_chart(outcomes)
    contents = [pages.summary_page(outcomes, chart), pages.summary_table(outcomes), chart]
    write_together(out, dict(zip(SUMMARY_FILES, contents, strict=True)))


def _publish(scenario: Scenario, folder: Path, label: str, announce: Announce) -> dict[str, Any]:
    def pass_on(cell: NotebookNode) -> None:
        if "to-terminal" in cell.metadata.get("tags", []):
            for output in cell.outputs:
                if "text/markdown" in output.get("data", {}):
                    announce(output.data["text/markdown"])

    source = notebooks.find("12")
    notebook = execution.execute(source, scenario.given(), label, setup=SETUP, after_cell=pass_on)
    if relative := relative_paths(scenario.parameters(), folder):
        notebooks.add_to_json_output(notebook, relative_paths=relative)
    results = notebooks.json_output(notebook)
    contents = [
        notebooks.to_bytes(responsive_figures.without_images(notebook)),
        pages.report_page(notebook, scenario.name),
        (json.dumps(results, indent=2) + "\n").encode(),
    ]
    write_together(folder, dict(zip(REPORT_FILES, contents, strict=True)))
    return results


def _folder(number: int, name: str) -> str:
    """The number keeps equal names apart, and keeps out names that Windows reserves."""
    words = "-".join(re.findall(r"[^\W_]+", name.lower()))
    return f"{number:02}-{words[:40]}".rstrip("-")


def _inputs(scenarios: Sequence[Scenario], source: Path | None) -> set[Path]:
    logs = [s.day.log for s in scenarios if s.day]
    floors = [s.floor_plan.path for s in scenarios if s.floor_plan]
    return {path for path in (source, *logs, *floors) if path}


def _prepare(folder: Path, targets: Sequence[Path], sources: Iterable[Path]) -> None:
    """Fail now, and not after the computing, if the results cannot be written."""
    for target, source in itertools.product(targets, sources):
        if target.exists() and target.samefile(source):
            raise ValueError(f"{source} would be overwritten by a result; choose another --out")
    folder.mkdir(parents=True, exist_ok=True)
    for target in targets:
        check_replaceable(target)
