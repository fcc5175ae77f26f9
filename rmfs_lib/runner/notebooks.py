"""Notebooks as files: finding, reading and copying them, and taking cells out."""

from __future__ import annotations

import copy
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rmfs_lib._files import write_whole

if TYPE_CHECKING:  # nbformat takes a second to import, and `rmfs report --check` does without
    from nbformat import NotebookNode

_PYTHON_BLOCK = re.compile(r"^```python\n(.*?)\n```$", re.DOTALL | re.MULTILINE)


class NotebookError(RuntimeError):
    """A cell of a notebook raised an error."""


def shipped() -> list[Path]:
    """The notebooks, from the wheel or from the checkout around this package."""
    package = Path(__file__).parents[1]
    folder = package / "_notebooks"
    return sorted((folder if folder.is_dir() else package.parent / "notebooks").glob("*.ipynb"))


def find(number: str) -> Path:
    """The notebook with this number, such as "07"."""
    return next(path for path in shipped() if path.name.startswith(f"{number}_"))


def read(path: Path) -> NotebookNode:
    """In the current format, whichever the file has."""
    import nbformat

    return nbformat.read(path, as_version=4)


def to_bytes(notebook: NotebookNode) -> bytes:
    """As Jupyter would save it."""
    import nbformat

    return (nbformat.writes(notebook) + "\n").encode()


def without(notebook: NotebookNode, tag: str) -> NotebookNode:
    """A copy that lacks the cells with this tag, numbered as if they had never run."""
    notebook = copy.deepcopy(notebook)
    notebook.cells = [cell for cell in notebook.cells if tag not in cell.metadata.get("tags", [])]
    code = (cell for cell in notebook.cells if cell.cell_type == "code")
    for count, cell in enumerate(code, start=1):
        for holder in (cell, *cell.outputs):
            if "execution_count" in holder:
                holder.execution_count = count
    return notebook


def with_solutions(notebook: NotebookNode) -> NotebookNode:
    """A copy in which each Python block of a solution is a code cell, ready to run.

    Solutions are Markdown, since a static viewer can fold nothing else.
    """
    from nbformat.v4 import new_code_cell, new_markdown_cell

    notebook, cells = copy.deepcopy(notebook), []
    for cell in notebook.cells:
        if cell.cell_type != "markdown" or "solution" not in cell.metadata.get("tags", []):
            cells.append(cell)
            continue
        for number, part in enumerate(_PYTHON_BLOCK.split(cell.source)):
            new_cell = new_code_cell if number % 2 else new_markdown_cell
            if part.strip():
                cells.append(new_cell(part.strip("\n"), metadata=copy.deepcopy(cell.metadata)))
    notebook.cells = cells
    return notebook


def json_output(notebook: NotebookNode) -> dict[str, Any]:
    """What the notebook displayed through ``Lesson.store`` or ``lesson.data``."""
    return dict(_data_output(notebook)["application/json"])


def add_to_json_output(notebook: NotebookNode, **keys: object) -> None:
    """As if the notebook had displayed these too."""
    shown = _data_output(notebook)
    shown["application/json"] = content = json_output(notebook) | keys
    shown["text/plain"] = json.dumps(content, indent=2, ensure_ascii=False)


def _data_output(notebook: NotebookNode) -> Any:
    """The last output with results. Any other JSON that a cell displays has no parameters."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    for output in reversed(outputs):
        content = output.get("data", {}).get("application/json")
        if isinstance(content, Mapping) and "parameters" in content:
            return output.data
    for error in (output for output in outputs if output.output_type == "error"):
        raise ValueError(f"the notebook has no results, as it failed: {error.evalue}")
    raise ValueError("the notebook shows no results; has it run to its end?")


def copy_out(folder: Path, contents: Mapping[str, bytes]) -> list[Path]:
    """Write each file that does not exist yet, and return those that exist and differ."""
    kept = []
    for name, content in contents.items():
        target = folder / name
        if not target.exists():
            write_whole(target, content)
        elif target.read_bytes() != content:
            kept.append(target)
    return kept
