"""A figure laid out again for a narrow screen, on which the page-wide one is too small to read."""

from __future__ import annotations

import base64
import copy
import io
import math
import textwrap
import warnings
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from nbformat import NotebookNode

MIME = "application/vnd.rmfs.phone-png"
WIDTH = 4.0  # inches; across the 358 pixels that a phone has for it, 9.5 points are 12 pixels
SMALLEST = 8.5  # points
LABEL = 18  # characters in a line of a row's label


def narrow(figure: Figure) -> Figure:
    """Change the figure: as tall, with text as large, but about half as wide."""
    width, height = figure.get_size_inches()
    if width <= WIDTH:
        return figure
    if figure.axes and figure.axes[0].get_aspect() != "auto":  # a map shrinks both ways
        height = min(height, height * WIDTH / width + 0.6)
    for ax in figure.axes:
        for side in ("left", "center"):
            title = ax.get_title(side)
            ax.set_title(textwrap.fill(title, 42), loc=side)
        for text in ax.texts:
            text.set_fontsize(max(float(text.get_fontsize()), SMALLEST))
        ax.xaxis.label.set_wrap(True)
        names = [label.get_text() for label in ax.get_yticklabels()]
        if max(map(len, names), default=0) > LABEL:
            names = [textwrap.fill(name, LABEL) for name in names]
            ax.set_yticks(ax.get_yticks(), names, parse_math=False)
            lines = max(name.count("\n") + 1 for name in names)
            height = max(height, 1.3 + len(names) * (0.16 * lines + 0.1))
        ticks = ax.get_xticklabels()
        if sum(len(tick.get_text()) + 1 for tick in ticks) > 44 and len(ticks) > 5:
            ax.set_xticks(ax.get_xticks()[::2], [tick.get_text() for tick in ticks[::2]])
    figure.set_size_inches(WIDTH, height + 0.2 * _move_legends(figure))
    return figure


def _move_legends(figure: Figure) -> int:
    """Put them all below the axes, where they hide nothing. Returns the lines that they take."""
    entries: dict[str, Any] = {}
    for legend in filter(None, [*figure.legends, *(ax.get_legend() for ax in figure.axes)]):
        labels = (textwrap.fill(text.get_text(), 40) for text in legend.get_texts())
        entries |= {k: v for k, v in zip(labels, legend.legend_handles, strict=True) if v}
        legend.remove()
    if not entries:
        return 0
    columns = 2 if max(map(len, entries)) <= LABEL else 1
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns)
    return math.ceil(len(entries) / columns)


def install() -> None:
    """From now on, have each figure that this kernel shows followed by its narrow version."""
    from rmfs_lib import lesson

    lesson.after_figure.append(_display_narrow)


def _display_narrow(figure: Figure) -> None:
    from IPython.display import display

    image = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        narrow(figure).savefig(image, format="png", dpi=180, metadata={"Software": None})
    display({MIME: base64.b64encode(image.getvalue()).decode()}, raw=True)


def without_images(notebook: NotebookNode) -> NotebookNode:
    """A copy without the figures for phones, which are only for the page."""
    notebook = copy.deepcopy(notebook)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.outputs = [output for output in cell.outputs if MIME not in output.get("data", {})]
    return notebook
