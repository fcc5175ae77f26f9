"""The ``rmfs`` command."""

import argparse
import atexit
import gc
import io
import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rmfs_lib import _progress, running
from rmfs_lib.report import reading, summary


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's code page
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except (ValueError, OSError, running.NotebookError) as error:
        print(f"rmfs: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("rmfs: interrupted", file=sys.stderr)
        return 130


def _reproduce(arguments: argparse.Namespace) -> int:
    figures = arguments.figures or arguments.out / "figures"
    running.reproduce(arguments.out, figures)
    print(f"Notebooks are in {arguments.out}, figures in {figures}")
    return 0


def _notebooks(arguments: argparse.Namespace) -> int:
    def content(path: Path) -> bytes:
        if arguments.student:
            return running.to_bytes(running.without(running.read(path), "solution"))
        return path.read_bytes()

    contents = {path.name: content(path) for path in running.shipped()}
    for path in running.copy_out(arguments.folder, contents):
        print(f"Kept your version of {path}, which differs; delete it to get a fresh copy")
    print(f"{len(contents)} notebooks are in {arguments.folder}")
    return 0


def _assignment(arguments: argparse.Namespace) -> int:
    from rmfs_lib.course import assignment  # slow to import

    assignment.write(arguments.out, arguments.students, arguments.seed)
    print(f"Hand out {arguments.out / 'students'}; the answers are in {arguments.out / 'key.csv'}")
    return 0


def _report(arguments: argparse.Namespace) -> int:
    with _progress.status(lambda: "reading the input"):  # which may name a long log
        asked = reading.scenarios(arguments.file, arguments.parameters)
    if arguments.check:
        listed = [s.parameters() for s in asked] if isinstance(asked, list) else asked.parameters()
        print(json.dumps(listed, indent=2))
        return 0
    if arguments.out is None:
        raise ValueError("give --out DIR for the report, or --check to only read the parameters")
    with _quick_imports():
        from rmfs_lib.report import publishing  # slow to import, and --check does without

    if not isinstance(asked, list):
        results = publishing.report(asked, arguments.out, arguments.file)
        if log := results.get("log"):
            print(_reading(log))
        print(f"{_fleets(results)}\nThe report is {arguments.out / 'report.html'}")
        return 0
    failures = 0
    for outcome in publishing.reports(asked, arguments.out, arguments.file):
        if outcome.results:
            print(f"{outcome.folder}: {_fleets(outcome.results)}", flush=True)
        else:
            print(f"rmfs: {outcome.folder} failed: {outcome.error}", file=sys.stderr)
            failures += 1
    print(
        f"{len(asked) - failures} of {len(asked)} reports are in {arguments.out / 'summary.html'}"
    )
    return 1 if failures else 0


@contextmanager
def _quick_imports() -> Iterator[None]:
    """Spare the collector's searches, and a grammar that takes over a second to build.

    jsonschema builds it on import if JupyterLab has installed it, and no notebook's schema uses it.
    """
    hidden = {} if "rfc3987_syntax" in sys.modules else {"rfc3987_syntax": None}
    sys.modules.update(hidden)  # type: ignore[arg-type]
    collecting = gc.isenabled()
    gc.disable()
    atexit.register(gc.freeze)  # nor need it search while the program ends
    try:
        yield
    finally:
        if collecting:
            gc.enable()
        for name in hidden:
            del sys.modules[name]


def _reading(log: dict[str, Any]) -> str:
    columns = ", ".join(f"{role} from {heading!r}" for role, heading in log["columns"].items())
    dropped = "".join(f"; rows dropped, {why}: {n:,}" for why, n in log["dropped"].items())
    return f"Read {log['orders']:,} orders of {log['pods']:,} pods: {columns}{dropped}"


def _fleets(results: dict[str, Any]) -> str:
    """The planner's own layout first, and then what to do about it."""
    fleets = []
    for layout in summary.own_first(results["parameters"]["layout"]):
        plan = results["layouts"][layout]
        if not plan["bottleneck"]:  # the floor does not allow this layout
            continue
        words = f"a fleet of {plan['robots']}" if plan["robots"] else "no fleet will do"
        if plan.get("robots_with_margin"):
            words += f" ({plan['robots_with_margin']} with margin)"
        if checked := plan.get("checked"):
            words += f", your {checked['robots']}: {summary.VERDICTS[checked['verdict']]}"
        fleets.append(f"{layout}, {words}")
    advice = [
        f"{'Remedy' if option['cost'] is None else 'Cheapest'}: {summary.advice(option)}"
        for option in (results.get("options") or [])[:1]
    ]
    return "\n".join(["; ".join(fleets), *advice, *results.get("warnings", ())])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="rmfs", description="Queueing in robot warehouses.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    reproduce = commands.add_parser("reproduce", help="run every notebook and write the figures")
    reproduce.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    reproduce.add_argument("--figures", type=Path, metavar="DIR", help="instead of DIR/figures")
    reproduce.set_defaults(run=_reproduce)

    notebooks = commands.add_parser("notebooks", help="copy the notebooks out, keeping any edits")
    notebooks.add_argument("folder", type=Path, metavar="DIR")
    notebooks.add_argument("--student", action="store_true", help="leave the solutions out")
    notebooks.set_defaults(run=_notebooks)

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
    report.add_argument("--out", type=Path, metavar="DIR", help="where to write")
    report.add_argument("--check", action="store_true", help="only validate, and print as JSON")
    report.set_defaults(run=_report)
    return parser
