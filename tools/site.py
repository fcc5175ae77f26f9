"""Build the notebooks, the manual and the API reference into a static book, in build/site."""

import os
import re
import shutil
import sys
import tempfile
from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from sphinx.cmd.build import build_main

from rmfs_lib._files import write_whole
from rmfs_lib.runner import notebooks

ROOT = Path(__file__).parents[1]
FOLD = '<details class="solution"><summary>Solution</summary>'
LISTING = "---\norphan: true\n---\n# `{name}`\n\n```python\n{code}```\n"


def build(out: Path) -> int:
    """Sphinx's exit status, in which a warning counts as an error."""
    with tempfile.TemporaryDirectory() as folder:
        # The checkout's layout is kept, so that every relative link holds in both.
        source = Path(folder) / "source"
        shutil.copytree(ROOT / "site", source)
        for name in ("docs", "figures", "examples"):
            shutil.copytree(ROOT / name, source / name)
        for name in ("LICENSE", "CITATION.cff"):
            shutil.copy(ROOT / name, source)
        readme = (ROOT / "README.md").read_text(encoding="utf-8")
        write_whole(source / "README.md", _linked_to_listings(readme).encode())
        for path in (ROOT / "rmfs_lib" / "paper").glob("*.py"):
            file = path.relative_to(ROOT)
            page = LISTING.format(name=file.as_posix(), code=path.read_text(encoding="utf-8"))
            write_whole(source / file.with_suffix(".md"), page.encode())
        for path in notebooks.shipped():
            write_whole(source / "notebooks" / path.name, notebooks.to_bytes(for_reading(path)))
        options = ["-W", "--keep-going", "-q", "-d", os.fspath(Path(folder) / "trees")]
        return int(build_main([*options, os.fspath(source), os.fspath(out)]))


def for_reading(path: Path) -> NotebookNode:
    """The notebook with each solution folded. Markdown brings its fold, and code is given one."""
    notebook = notebooks.read(path)
    cells = []
    for needs_fold, run in groupby(notebook.cells, _is_solution_code):
        if needs_fold:
            cells += [new_markdown_cell(FOLD), *run, new_markdown_cell("</details>")]
        else:
            cells += run
    for cell in cells:
        cell.source = _linked_to_listings(cell.source)
        if cell.cell_type == "markdown" and "solution" in cell.metadata.get("tags", []):
            cell.source = cell.source.replace("<details>", '<details class="solution">', 1)
        for output in cell.get("outputs", []):  # MyST-NB cannot show it, but can show its text
            output.get("data", {}).pop("application/json", None)
    notebook.cells = cells
    return notebook


def _linked_to_listings(markdown: str) -> str:
    """A link to a file of the paper's code leads to a page that shows it."""
    return re.sub(r"(rmfs_lib/paper/\w+)\.py\)", r"\1.md)", markdown)


def _is_solution_code(cell: NotebookNode) -> bool:
    return cell.cell_type == "code" and "solution" in cell.metadata.get("tags", [])


if __name__ == "__main__":
    shutil.rmtree(ROOT / "build" / "site", ignore_errors=True)
    status = build(ROOT / "build" / "site")
    print("The book has warnings" if status else "Open build/site/index.html")
    sys.exit(status)
