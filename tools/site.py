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
PARTS = {  # by their first notebooks
    "00": "Getting started",
    "01": "The model",
    "04": "The paper's method",
    "08": "How good is the method?",
    "11": "Sizing real warehouses",
}
REPORT = "12"  # its code only calls for the report's text, so all of it is folded
FOLD = '<details class="solution"><summary>Solution</summary>'
CAPTION = '<div class="figure-caption">\n\n{}\n\n</div>'
LISTING = "---\norphan: true\n---\n# `{name}`\n\n```python\n{code}```\n"


def build(out: Path) -> int:
    """Sphinx's exit status, in which a warning counts as an error."""
    with tempfile.TemporaryDirectory() as folder:
        gather(Path(folder) / "source")
        return typeset(Path(folder) / "source", out)


def gather(source: Path) -> None:
    """Collect the pages in the checkout's layout, so that every relative link holds in both."""
    shutil.copytree(ROOT / "site", source)
    for name in ("docs", "figures", "examples"):
        shutil.copytree(ROOT / name, source / name)
    for name in ("LICENSE", "CITATION.cff", "CHANGELOG.md"):
        shutil.copy(ROOT / name, source)
    opening, heading, rest = (ROOT / "README.md").read_text(encoding="utf-8").partition("\n## ")
    write_whole(source / "README.md", f"{opening}\n{outline()}{heading}{rest}".encode())
    for path in source.rglob("*.md"):
        write_whole(path, _linked_to_listings(path.read_text(encoding="utf-8")).encode())
    for path in (ROOT / "rmfs_lib" / "paper").glob("*.py"):
        file = path.relative_to(ROOT)
        page = LISTING.format(name=file.as_posix(), code=path.read_text(encoding="utf-8"))
        write_whole(source / file.with_suffix(".md"), page.encode())
    for path in notebooks.shipped():
        write_whole(source / "notebooks" / path.name, notebooks.to_bytes(for_reading(path)))


def typeset(source: Path, out: Path) -> int:
    options = ["-W", "--keep-going", "-q", "-d", os.fspath(source.with_name("trees"))]
    return int(build_main([*options, os.fspath(source), os.fspath(out)]))


def outline() -> str:
    """Each part with its notebooks and their opening questions, for the page and the sidebar."""
    lines = ["## Outline"]
    for part, group in groupby(notebooks.shipped(), _part):
        paths = list(group)
        lines += ["", f"**{part}**", ""]
        for path in paths:
            title, question, *_ = notebooks.read(path).cells[0].source.split("\n\n")
            link = f"[{title.removeprefix('# ')}](notebooks/{path.name})"
            lines.append(f"- {link}. {question.removeprefix('**').removesuffix('**')}")
        lines += ["", "```{toctree}", ":hidden:", f":caption: {part}", ""]
        lines += [*(f"notebooks/{path.stem}" for path in paths), "```"]
    return "\n".join(lines) + "\n"


def for_reading(path: Path) -> NotebookNode:
    """The notebook with its set-up and its solutions folded, and its captions marked."""
    notebook = notebooks.without(notebooks.read(path), "results")
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell, what in zip(code, ("parameters", "imports"), strict=False):
        prompts = {"code_prompt_show": f"Show the {what}", "code_prompt_hide": f"Hide the {what}"}
        cell.metadata["mystnb"] = prompts
    for cell in code if path.name.startswith(REPORT) else code[:2]:
        cell.metadata["tags"] = sorted({*cell.metadata.get("tags", []), "hide-input"})
    cells = []
    for needs_fold, run in groupby(notebook.cells, _is_solution_code):  # Markdown brings its own
        if needs_fold:
            cells += [new_markdown_cell(FOLD), *run, new_markdown_cell("</details>")]
        else:
            cells += run
    for cell in cells:
        cell.source = _linked_to_listings(cell.source)
        if cell.cell_type == "markdown" and "solution" in cell.metadata.get("tags", []):
            cell.source = cell.source.replace("<details>", '<details class="solution">', 1)
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            data.pop("application/json", None)  # MyST-NB cannot show it, but can show its text
            if "caption_of" in output.get("metadata", {}):
                data["text/markdown"] = CAPTION.format(data["text/markdown"])
    notebook.cells = cells
    return notebook


def _part(notebook: Path) -> str:
    return PARTS[max(first for first in PARTS if first <= notebook.name)]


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
