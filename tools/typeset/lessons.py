"""A notebook, or a page of the manual, as the blocks that mean something on paper."""

import re
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import groupby, pairwise
from pathlib import Path

from nbformat import NotebookNode

from rmfs_lib.runner import notebooks
from tools.typeset import TypesetError, pictures, prose
from tools.typeset.prose import Block

REPORT, ASSIGNMENT = "12", "13"
_FOLD = re.compile(r"</?details[^>]*>|<summary>.*?</summary>")
_TO_FILL_IN = re.compile(r"^(check\(.*|# Your \w+ here.*|[\w, ]+ = \.\.\..*)$", re.MULTILINE)
_SLIDER = "Run this cell in JupyterLab for a slider: "


@dataclass
class Lesson:
    converter: prose.Converter
    number: str = ""
    title: str = ""
    blocks: list[Block] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)  # the images that the blocks name


@cache
def course() -> dict[str, Lesson]:
    """By number, in the order of the book: without the planner's report, the assignment last."""
    paths = {path.name.split("_")[0]: path for path in notebooks.shipped()}
    numbers = [*(number for number in paths if number not in (REPORT, ASSIGNMENT)), ASSIGNMENT]
    return {n: from_notebook(notebooks.read(paths[n]), paths[n].stem) for n in numbers}


def from_page(path: Path, number: str) -> Lesson:
    converter = prose.Converter(path.stem)
    title, *blocks = converter.blocks(path.read_text(encoding="utf-8"))
    return Lesson(converter, number, title.text, blocks)


def from_notebook(notebook: NotebookNode, page: str) -> Lesson:
    lesson = Lesson(prose.Converter(page))
    with_previous = zip([None, *notebook.cells], notebook.cells, strict=False)
    for secret, run in groupby(with_previous, lambda pair: "solution" in _tags(pair[1])):
        blocks = [block for previous, cell in run for block in _cell(lesson, cell, previous)]
        lesson.blocks += [prose.group("solution", blocks)] if secret else blocks
    lesson.number, _, lesson.title = lesson.blocks.pop(0).text.partition(" · ")
    return lesson


def _tags(cell: NotebookNode | None) -> list[str]:
    return cell.metadata.get("tags", []) if cell else []


def _cell(lesson: Lesson, cell: NotebookNode, previous: NotebookNode | None) -> list[Block]:
    tags = _tags(cell)
    if cell.cell_type == "markdown":
        blocks = lesson.converter.blocks(_FOLD.sub("", cell.source))
        return [prose.group("exercise", blocks, blocks[0].text)] if "exercise" in tags else blocks
    if cell.execution_count is None:
        page = lesson.converter.page
        raise TypesetError(f"{page} has cells without stored outputs: make refresh ONLY={page}")
    if "parameters" in tags:  # only the assignment's are part of the text
        sheet = re.sub(r"\nfigure_dir = .*", "", cell.source)
        return [prose.listing(sheet)] if lesson.converter.page.startswith(ASSIGNMENT) else []
    if "parameters" in _tags(previous) or "results" in tags:  # the imports, and what programs read
        return []
    if "exercise" in _tags(previous) or not _TO_FILL_IN.sub("", cell.source).strip():
        given = _TO_FILL_IN.sub("", cell.source).strip()  # such as a function's signature
        return [Block("given", prose.listing(given).typst)] if given else []
    blocks = _outputs(lesson, cell.outputs)
    if "hide-input" in tags or re.fullmatch(r"(.*\n)?slider\(.*", cell.source):
        return blocks
    return [prose.listing(cell.source), *blocks]


def _outputs(lesson: Lesson, outputs: list[NotebookNode]) -> list[Block]:
    blocks = []
    for output, following in pairwise([*outputs, NotebookNode()]):
        data = output.get("data", {"text/plain": output.get("text", "")})
        name = following.get("metadata", {}).get("caption_of")
        if "caption_of" in output.get("metadata", {}):
            continue
        if found := pictures.picture(data, name or ""):
            file, content, width = found
            lesson.files[file] = content
            caption = "" if name is None else following.data["text/markdown"]
            if "image/png" not in data:
                caption += " (One frame of the notebook's film.)"
            words = lesson.converter.line(caption)
            arguments = f"{prose.string(file)}, {width:.0f}pt, {prose.string(data['text/plain'])}"
            blocks.append(Block("figure", f"#picture({arguments})[{words}]", name or ""))
        else:
            blocks += _text(lesson.converter, data)
    return blocks


def _text(converter: prose.Converter, data: dict[str, str]) -> list[Block]:
    if "text/markdown" in data:
        blocks = converter.blocks(data["text/markdown"])
        bare = all(block.kind == "formula" for block in blocks)  # no sentence leads to it
        return [replace(block, kind="computed") for block in blocks] if bare else blocks
    if "text/latex" in data:
        latex = data["text/latex"].strip("$ \n").removeprefix(r"\displaystyle")
        return [Block("computed", converter.display(latex))]
    if "<table" in data.get("text/html", ""):
        return [converter.data_frame(data["text/html"])]
    if not data.get("text/plain"):
        raise TypesetError(f"{converter.page}: cannot set an output of type {', '.join(data)}")
    text = data["text/plain"].rstrip()
    if text.startswith(_SLIDER):  # the prose before it may speak of it
        note = f"In the notebook, a slider here sets the {text.removeprefix(_SLIDER)}."
        return [Block("aside", f"#aside[{prose.escape(note)}]")]
    return [Block("printed", f"#printed({prose.string(text)})")]
