"""A film of robots, queues and stations, driven by a simulated run."""

import io
from collections.abc import Iterator, Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike
from PIL import Image

from rmfs_lib.plots import sameness
from rmfs_lib.plots.curves import panels
from rmfs_lib.plots.floors import Geometry, draw_floor
from rmfs_lib.plots.style import COLOUR, GREY, INK
from rmfs_lib.simulation.tracing import Trace
from rmfs_lib.warehouse import Warehouse

FRAME_MILLISECONDS = 80
_LOOKS = {  # marker, and whether it is filled
    "idle": ("o", False),
    "fetching a pod": ("o", True),
    "carrying it": ("s", True),
    "queueing": ("s", False),
}


def film(title: str, site: Warehouse, traces: Mapping[str, Trace], times: ArrayLike) -> bytes:
    """A looping GIF with a panel for each layout in ``traces`` and a frame for each time.

    A run knows how long each trip took, but not where the pod stood, so those places are drawn
    at random.
    """
    figure, axes = panels(title, len(traces), height=3.5, squeeze=False)
    scenes = [
        Scene(ax, site.replace(layout=layout), trace)
        for ax, (layout, trace) in zip(axes.flat, traces.items(), strict=True)
    ]
    key = [
        Line2D([], [], ls="", marker=m, ms=7, color=GREY, mfc=GREY if full else "white", label=name)
        for name, (m, full) in _LOOKS.items()
    ]
    figure.legend(handles=key, loc="outside lower center", ncols=4, handletextpad=0)
    clock = figure.text(0.99, 0.95, "", ha="right", color=GREY, animated=True)
    figure.set_dpi(110)
    canvas = FigureCanvasAgg(figure)
    still = list(sameness.artists(figure))  # now, since it lays the figure out
    canvas.draw()
    background, frames, times = canvas.copy_from_bbox(figure.bbox), [], np.asarray(times)

    def drawn() -> Iterator[Artist]:
        """Draws the frames, and yields each artist while it stands as a frame shows it."""
        yield from still
        for time in times:
            canvas.restore_region(background)
            clock.set_text("{}:{:02} min".format(*divmod(int(time - times[0] + 1e-6), 60)))
            for artist in [clock, *(artist for scene in scenes for artist in scene.at(time))]:
                figure.draw_artist(artist)
                yield artist
            frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))

    summary = sameness.summary(drawn())
    # One palette for all frames, so that each stores only what moved.
    palette = frames[0].quantize(127)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    gif = io.BytesIO()
    first.save(
        gif,
        "GIF",
        save_all=True,
        append_images=rest,
        duration=FRAME_MILLISECONDS,
        loop=0,
        comment=summary,
    )
    return gif.getvalue()


class Scene:
    """One layout's floor, and where its robots are at any time."""

    def __init__(self, ax: Axes, site: Warehouse, trace: Trace) -> None:
        draw_floor(ax, site, route=False)
        self._trace, self._floor = trace, Geometry.of(site)
        self._paths = [self._path(robot) for robot in range(trace.robots)]
        colour = COLOUR[site.layout]
        self._dots = {
            name: ax.plot(
                [], [], m, ms=7, c=colour, mfc=colour if full else "white", animated=True
            )[0]
            for name, (m, full) in _LOOKS.items()
        }
        below = -0.07 * self._floor.width
        ax.set_ylim(2.4 * below, self._floor.width)
        self._tasks = ax.plot([], [], "|", ms=8, mew=2, color=INK, animated=True)[0]
        self._count = ax.text(0, below, "", va="center", animated=True)

    def places(self, time: float) -> dict[str, list[tuple[float, float]]]:
        """The position of every robot, by what it is doing."""
        visits, floor = self._trace.visits, self._floor
        now = visits[(visits.arrived <= time) & (time < visits.left)].sort_values("arrived")
        found: dict[str, list[tuple[float, float]]] = {name: [] for name in _LOOKS}
        ahead: dict[str, int] = {}
        for robot, node, started in zip(now.robot, now.node, now.started, strict=True):
            x, y = self._position(robot, time)
            if node in floor.docks:  # line up towards the middle of the floor
                ahead[node] = ahead.get(node, -1) + 1
                x += np.sign(floor.length / 2 - x) * (ahead[node] + 0.5) * floor.length / 22
            doing = "fetching a pod" if node == "sp" else "carrying it"
            found["queueing" if started > time else doing].append((x, y))
        idle = set(range(self._trace.robots)) - set(now.robot)
        found["idle"] = [self._position(robot, time) for robot in sorted(idle)]
        return found

    def at(self, time: float) -> list[Artist]:
        """Move everything to this time, and return what must be drawn again."""
        for doing, places in self.places(time).items():
            self._dots[doing].set_data(*np.reshape(places, (-1, 2)).T)
        waiting = int(self._trace.waiting(time))
        marks = (0.5 + np.arange(waiting)) * self._floor.length / 60
        self._tasks.set_data(marks, np.full(waiting, -0.135 * self._floor.width))
        self._count.set_text(f"tasks waiting for a robot: {waiting}")
        return [*self._dots.values(), self._tasks, self._count]

    def _position(self, robot: int, time: float) -> tuple[float, float]:
        times, x, y = self._paths[robot]
        return float(np.interp(time, times, x)), float(np.interp(time, times, y))

    def _path(self, robot: int) -> np.ndarray:
        """Rows of time, x and y at each corner of a robot's way along the grid."""
        floor, rng = self._floor, np.random.default_rng(robot)
        visits = self._trace.visits[self._trace.visits.robot == robot]

        def somewhere() -> np.ndarray:
            return rng.uniform(0.1, 0.9, 2) * [floor.length, floor.width]

        here = somewhere()
        corners = [(0.0, *here)]
        for visit, onward in zip(visits.itertuples(), visits.node.shift(-1), strict=True):
            if visit.node in floor.docks:
                there = np.array(floor.docks[visit.node])
                corners += [(visit.arrived, *there), (visit.left, *there)]
            else:
                there = np.array(floor.docks[onward]) if onward in floor.docks else somewhere()
                # Stations are entered and left along the floor's length.
                corner = (here[0], there[1]) if onward in floor.docks else (there[0], here[1])
                fraction = np.abs(corner - here).sum() / max(np.abs(there - here).sum(), 1e-9)
                turn = visit.arrived + fraction * (visit.left - visit.arrived)
                corners += [(visit.arrived, *here), (turn, *corner), (visit.left, *there)]
            here = there
        return np.array(corners).T
