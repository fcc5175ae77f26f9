"""Running notebook 12 for each scenario, and putting the results on disk."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from rmfs_lib import _progress, running
from rmfs_lib._files import write_together
from rmfs_lib.report import pages, phones, runner
from rmfs_lib.report.scenario import Scenario
from rmfs_lib.report.summary import Outcome

REPORT_FILES = ("report.ipynb", "report.html", "results.json")
SUMMARY_FILES = ("summary.html", "summary.csv", "summary.svg")


def report(scenario: Scenario, folder: Path, source: Path | None = None) -> dict[str, Any]:
    """Write one report and return its results. Nothing is replaced until all of it is ready."""
    _prepare(folder, [folder / name for name in REPORT_FILES], _inputs([scenario], source))
    with runner.Runner() as notebooks:
        return _publish(scenario, folder, notebooks, folder.resolve().name)


def reports(scenarios: Sequence[Scenario], out: Path, source: Path | None) -> Iterator[Outcome]:
    """Write a report for each scenario, yielding as it goes, and at the end their summary."""
    folders = [_folder(number, scenario.name) for number, scenario in enumerate(scenarios, start=1)]
    targets = [out / folder / name for folder in folders for name in REPORT_FILES]
    _prepare(out, [*targets, *(out / name for name in SUMMARY_FILES)], _inputs(scenarios, source))
    outcomes = []
    with runner.Runner() as notebooks:
        for number, (scenario, folder) in enumerate(zip(scenarios, folders, strict=True), start=1):
            label = f"{folder} ({number} of {len(folders)})"
            try:
                (out / folder).mkdir(exist_ok=True)
                results = _publish(scenario, out / folder, notebooks, label)
                outcomes.append(Outcome(scenario, folder, results))
            except (running.NotebookError, OSError) as error:
                outcomes.append(Outcome(scenario, folder, None, " ".join(str(error).split())))
            yield outcomes[-1]
    with _progress.status(lambda: "writing the summary"):
        chart = pages.summary_chart(outcomes)
        contents = [pages.summary_page(outcomes, chart), pages.summary_table(outcomes), chart]
    write_together(out, dict(zip(SUMMARY_FILES, contents, strict=True)))


def _publish(
    scenario: Scenario, folder: Path, notebooks: runner.Runner, label: str
) -> dict[str, Any]:
    notebook = notebooks.execute(_parameters(scenario), label)
    results = running.json_output(notebook)
    contents = [
        running.to_bytes(phones.without_images(notebook)),
        pages.report_page(notebook, scenario.name),
        (json.dumps(results, indent=2) + "\n").encode(),
    ]
    write_together(folder, dict(zip(REPORT_FILES, contents, strict=True)))
    return results


def _parameters(scenario: Scenario) -> dict[str, Any]:
    """Only what was written, so that the report can tell what it assumes.

    A scenario that a program has built or changed may not know that, and then all are passed.
    """
    everything = scenario.parameters()
    with suppress(ValueError):
        if Scenario.of(given := scenario.given()).parameters() == everything:
            return given
    return {name: value for name, value in everything.items() if value is not None}


def _folder(number: int, name: str) -> str:
    """The number keeps equal names apart, and keeps out names that Windows reserves."""
    words = "-".join(re.findall(r"[^\W_]+", name.lower()))
    return f"{number:02}-{words[:40]}".rstrip("-")


def _inputs(scenarios: Sequence[Scenario], source: Path | None) -> set[Path]:
    logs = [s.day.log for s in scenarios if s.day]
    floors = [s.floor_plan.path for s in scenarios if s.floor_plan]
    return {path for path in (source, *logs, *floors) if path}


def _prepare(folder: Path, targets: Iterable[Path], sources: Iterable[Path]) -> None:
    """Fail now, and not after the computing, if the results cannot be written."""
    for target, source in itertools.product(targets, sources):
        if target.exists() and target.samefile(source):
            raise ValueError(f"{source} would be overwritten by a result; choose another --out")
    folder.mkdir(parents=True, exist_ok=True)
