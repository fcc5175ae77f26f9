"""The ``rmfs`` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from rmfs_lib import running


def main(argv: Sequence[str] | None = None) -> int:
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
    contents = {path.name: path.read_bytes() for path in running.shipped()}
    for path in running.copy_out(arguments.folder, contents):
        print(f"Kept your version of {path}; delete it to get a fresh copy")
    print(f"{len(contents)} notebooks are in {arguments.folder}")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="rmfs", description="Queueing in robot warehouses.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    reproduce = commands.add_parser("reproduce", help="run every notebook and write the figures")
    reproduce.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    reproduce.add_argument("--figures", type=Path, metavar="DIR", help="instead of DIR/figures")
    reproduce.set_defaults(run=_reproduce)

    notebooks = commands.add_parser("notebooks", help="copy the notebooks out, keeping any edits")
    notebooks.add_argument("folder", type=Path, metavar="DIR")
    notebooks.set_defaults(run=_notebooks)
    return parser
