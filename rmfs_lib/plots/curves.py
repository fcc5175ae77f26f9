"""Small helpers for plots whose curves are labelled where they run."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from rmfs_lib.plots.style import COLOUR, GREY, INK, LINE, MARKER
from rmfs_lib.warehouse import Warehouse

RING = "_ring"  # the label of a ``mark``, which is no data


def panels(
    title: str, columns: int = 1, rows: int = 1, height: float = 3.6, **options: Any
) -> tuple[Figure, Any]:
    """A page-wide figure and its axes. The title should state the figure's one point."""
    figure = Figure(figsize=(7.6, height), layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", parse_math=False, wrap=True)
    return figure, figure.subplots(rows, columns, **options)


def curve(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    layout: str | None = None,
    method: str = "exact",
    **options: Any,
) -> Line2D:
    """A line in the layout's colour and marker and the method's line style."""
    look: dict[str, Any] = {"linestyle": LINE[method], "color": INK}
    if layout:
        look |= {"color": COLOUR[layout], "marker": MARKER[layout], "label": layout}
    if np.asarray(x).dtype.kind == "i":
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    return ax.plot(x, y, **look | options)[0]


def intervals(ax: Axes, x: ArrayLike, y: ArrayLike, half_width: ArrayLike, **options: Any) -> None:
    """Simulated values with their 95% intervals."""
    look: dict[str, Any] = {"fmt": "_", "color": INK, "linewidth": 1, "capsize": 2, "zorder": 3}
    look["label"] = "simulation, 95% interval"
    ax.errorbar(x, y, half_width, **look | options)


def label_curve(
    line: Line2D, at: float, offset: tuple[float, float] = (6, 6), text: str | None = None
) -> None:
    """Name a line beside its point nearest to x = ``at``, ``offset`` points away."""
    points = np.asarray(line.get_xydata())
    points = points[np.isfinite(points).all(axis=1)]
    x, y = points[np.abs(points[:, 0] - at).argmin()]
    assert isinstance(line.axes, Axes)
    _write(line.axes, text or str(line.get_label()), (x, y), offset, color=line.get_color())


def mark(
    ax: Axes, x: float, y: float, text: str, offset: tuple[float, float] = (8, 8), color: str = INK
) -> None:
    """Ring the value that matters and say what it is."""
    ax.plot(x, y, "o", markersize=10, fillstyle="none", color=color, label=RING)
    _write(ax, text, (x, y), offset, color=color)


def level(ax: Axes, y: float, text: str, side: str = "right", below: bool = False) -> None:
    """A labelled horizontal line, such as the demand or a target."""
    ax.axhline(y, color=GREY, linewidth=0.8, label=text, zorder=1.5)
    offset = (-2 if side == "right" else 4, -3 if below else 3)
    place = (float(side == "right"), y)
    _write(ax, text, place, offset, color=GREY, xycoords=("axes fraction", "data"))


def name_warehouse(figure: Figure, warehouse: Warehouse) -> None:
    """List under the figure the fields in which its warehouse differs from the paper's, if any."""
    paper = Warehouse()
    own = [f"{k}={x}".removesuffix(".0") for k, x in warehouse if x != getattr(paper, k)]
    if own:
        note = textwrap.shorten(f"Unlike the paper: {', '.join(own)}", 330)
        figure.supxlabel(note, size=8, color=GREY, wrap=True)


def _write(
    ax: Axes, text: str, place: tuple[float, float], offset: tuple[float, float], **options: Any
) -> None:
    right, up = (int(np.sign(step)) for step in offset)
    ax.annotate(
        text,
        place,
        offset,
        textcoords="offset points",
        ha=("center", "left", "right")[right],
        va=("center", "bottom", "top")[up],
        **options,
    )
