"""Write a figure as PNG and SVG, with the numbers behind it as CSV. Equal runs give equal bytes."""

import csv
import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.figure import Figure

from rmfs_lib._files import write_together
from rmfs_lib.plots import sameness
from rmfs_lib.plots.curves import RING


def png(figure: Figure, dpi: int, summary: str | None = None) -> bytes:
    """The picture, with a ``sameness.summary`` as its comment if one is given."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dpi, metadata={"Software": None, "comment": summary})
    return image.getvalue()


def svg(figure: Figure, summary: str | None = None) -> bytes:
    """The picture, with a ``sameness.summary`` as its description if one is given."""
    image = io.BytesIO()
    metadata = {"Date": None, "Creator": None, "Description": summary}
    figure.savefig(image, format="svg", metadata=metadata)
    return image.getvalue()


def save(figure: Figure, folder: Path, name: str, summary: str) -> None:
    """Write ``name.png``, ``name.svg`` and, unless the figure is a diagram, ``name.csv``."""
    contents = {f"{name}.png": png(figure, 220, summary), f"{name}.svg": svg(figure, summary)}
    if rows := list(plotted_values(figure)):
        table = io.StringIO()
        writer = csv.writer(table, lineterminator="\n")
        writer.writerows([["panel", "curve", "x_label", "x", "y_label", "y"], *rows])
        contents[f"{name}.csv"] = table.getvalue().encode()
    update(folder, contents)


def update(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Write one figure's files, unless all are there already and differ by rounding at most."""
    if not all(
        (folder / name).is_file() and sameness.same(name, (folder / name).read_bytes(), content)
        for name, content in contents.items()
    ):
        write_together(folder, contents)


def plotted_values(figure: Figure) -> Iterator[list[object]]:
    """Every point of every curve, read from the drawing so that table and picture cannot disagree.

    What only explains the curves is left out: the rings of ``mark``, and lines across the frame.
    """
    for panel, ax in enumerate((ax for ax in figure.axes if ax.axison), start=1):
        for name, points in _series(ax):
            for x, y in np.asarray(points, dtype=float):
                if not np.isnan(y):
                    label = "" if name.startswith("_") else name
                    yield [panel, label, ax.get_xlabel(), f"{x:.7g}", ax.get_ylabel(), f"{y:.7g}"]


def _series(ax: Axes) -> Iterator[tuple[str, Any]]:
    with_bars = [bars for bars in ax.containers if isinstance(bars, ErrorbarContainer)]
    for bars in with_bars:
        yield str(bars.get_label()), bars.lines[0].get_xydata()
        ends = [end for group in bars.lines[2] for bar in group.get_segments() for end in bar]
        yield f"{bars.get_label()} (ends)", ends
    done = [part for bars in with_bars for part in bars.get_children()]
    for line in (line for line in ax.lines if line not in done):
        if line.get_transform() == ax.transData and line.get_label() != RING:
            yield str(line.get_label()), line.get_xydata()
    for group in ax.collections:
        if isinstance(group, PathCollection):
            yield str(group.get_label()), group.get_offsets()
    for boxes in ax.containers:
        if isinstance(boxes, BarContainer):
            flat = boxes.orientation == "horizontal"
            yield (
                str(boxes.get_label()),
                [
                    (b.get_width(), b.get_center()[1])
                    if flat
                    else (b.get_center()[0], b.get_height())
                    for b in boxes
                ],
            )
    for image in ax.images:
        for row, values in enumerate(np.ma.filled(np.ma.asarray(image.get_array()), np.nan)):
            yield f"row {row}", list(enumerate(values))
