"""The ``rmfs`` command."""

import argparse
import io
import json
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, TextIO

from tqdm import tqdm

from rmfs_lib.reading.files import name
from rmfs_lib.report import text
from rmfs_lib.report.inputs import files
from rmfs_lib.report.inputs.scenario import Scenario
from rmfs_lib.runner import copies, notebooks


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's code page
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except (ValueError, OSError, notebooks.NotebookError) as error:
        print(f"rmfs: {error}", file=sys.stderr)
        return 1


def _reproduce(arguments: argparse.Namespace) -> int:
    from rmfs_lib.runner import reproducing  # slow to import

    figures = arguments.figures or arguments.out / "figures"
    reproducing.reproduce(arguments.out, figures)
    print(f"Notebooks are in {arguments.out}, figures in {figures}")
    return 0


def _notebooks(arguments: argparse.Namespace) -> int:
    for path in notebooks.copy_out(arguments.folder, copies.contents(arguments.student)):
        print(f"Kept your version of {path}, which differs; delete it to get a fresh copy")
    print(f"{len(notebooks.shipped())} notebooks are in {arguments.folder}")
    print(f"The pages and code that they link to are in {arguments.folder / copies.REFERENCE}")
    return 0


def _assignment(arguments: argparse.Namespace) -> int:
    from rmfs_lib.course import assignment  # slow to import

    assignment.write(arguments.out, arguments.students, arguments.seed)
    print(f"Hand out {arguments.out / 'students'}; the answers are in {arguments.out / 'key.csv'}")
    return 0


def _report(arguments: argparse.Namespace) -> int:
    asked = files.scenarios(arguments.file, arguments.parameters, arguments.encoding)
    if arguments.check:
        listed = [s.parameters() for s in asked] if isinstance(asked, list) else asked.parameters()
        print(json.dumps(listed, indent=2), flush=True)
        _show_logs(asked if isinstance(asked, list) else [asked])
        return 0
    if arguments.out is None:
        raise ValueError("give --out DIR for the report, or --check to only read the parameters")
    from rmfs_lib.report.output import publishing  # slow to import, and --check does without

    # Of a table, standard output has one entry for each row.
    announce = partial(_announce, sys.stderr if isinstance(asked, list) else sys.stdout)
    if not isinstance(asked, list):
        results = publishing.report(asked, arguments.out, arguments.file, announce)
        if log := results.get("log"):
            print(text.phrase("log_read", log))
        print(f"{_fleets(results)}\nThe report is {arguments.out / 'report.html'}")
        return 0
    failures = 0
    for outcome in publishing.reports(asked, arguments.out, arguments.file, announce):
        if outcome.results:
            print(f"{outcome.folder}: {_fleets(outcome.results)}", flush=True)
        else:
            print(f"rmfs: {outcome.folder} failed: {outcome.error}", file=sys.stderr)
            failures += 1
    print(
        f"{len(asked) - failures} of {len(asked)} reports are in {arguments.out / 'summary.html'}"
    )
    return 1 if failures else 0


def _announce(stream: TextIO, line: str) -> None:
    """Print a line at once, above any progress bar."""
    tqdm.write(line, stream)
    stream.flush()


def _show_logs(scenarios: list[Scenario]) -> None:
    """What was understood of each, on standard error, so that the JSON can be piped."""
    logs = [(s.day.operations.orders, s.day.log) for s in scenarios if s.day and s.day.log]
    shown = ("\n  ".join(text.lines("log_checked", log, name(path.name))) for log, path in logs)
    for summary in dict.fromkeys(shown):
        print(summary, file=sys.stderr)


def _fleets(results: dict[str, Any]) -> str:
    return "\n".join(text.lines("terminal", results))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="rmfs", description="Queueing in robot warehouses.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    reproduce = commands.add_parser("reproduce", help="run every notebook and write the figures")
    reproduce.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    reproduce.add_argument("--figures", type=Path, metavar="DIR", help="instead of DIR/figures")
    reproduce.set_defaults(run=_reproduce)

    copy = commands.add_parser("notebooks", help="copy the notebooks out, keeping any edits")
    copy.add_argument("folder", type=Path, metavar="DIR")
    copy.add_argument("--student", action="store_true", help="leave the solutions out")
    copy.set_defaults(run=_notebooks)

    assignment = commands.add_parser("assignment", help="a warehouse for each student, and the key")
    assignment.add_argument("--students", type=int, required=True, metavar="N", help="how many")
    assignment.add_argument("--out", type=Path, required=True, metavar="DIR", help="a new folder")
    assignment.add_argument("--seed", type=int, default=0, help="another seed, other warehouses")
    assignment.set_defaults(run=_assignment)

    report = commands.add_parser("report", help="size a fleet for your own warehouse")
    report.add_argument(
        "file", type=Path, nargs="?", metavar="FILE", help="YAML or JSON, or a CSV or xlsx table"
    )
    report.add_argument(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter, over what FILE says",
    )
    report.add_argument("--encoding", metavar="NAME", help="FILE's code page, such as cp1250")
    report.add_argument("--out", type=Path, metavar="DIR", help="where to write")
    report.add_argument(
        "--check",
        action="store_true",
        help="only validate: print the parameters as JSON, and what a log holds",
    )
    report.set_defaults(run=_report)
    return parser
