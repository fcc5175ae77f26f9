"""Whether two figures show the same, judged by their data and labels.

A figure's bytes differ between machines: in the last digits of a result, in the pixel to which a
line snaps, and in how they are compressed. So each picture carries a *summary* of what was drawn
as its comment, and the summaries are compared.
"""

import csv
import hashlib
import io
import json
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from defusedxml import ElementTree
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Annotation, Text
from PIL import Image

TOLERANCE = 1e-6  # of a number in a summary
DIGITS = 2e-6  # relative: the last of a CSV's seven digits
NOISE = 1e-10  # relative to the largest value on an axis: what rounding leaves of a 0


def artists(figure: Figure) -> Iterator[Artist]:
    """Every text of a figure, and what its axes plot, once it has been laid out."""
    figure.draw_without_rendering()  # which gives the ticks their labels
    yield from figure.findobj(Text)
    for ax in figure.findobj(Axes):
        yield from (ax, *ax.lines, *ax.collections, *ax.patches, *ax.images)


def summary(drawn: Iterable[Artist]) -> str:
    """JSON with a digest of the artists' labels, and checksums of each one's data and look."""
    labels, checksums = [], []
    for artist in drawn:
        if artist.get_visible():
            words, numbers = _content(artist)
            labels += words
            checksums += [round(_checksum(values), 8) for values in numbers]
    return json.dumps([hashlib.sha256(ascii(labels).encode()).hexdigest()[:16], *checksums])


def same(name: str, one: bytes, other: bytes) -> bool:
    """Whether two contents of the PNG, GIF, SVG or CSV file ``name`` differ by rounding at most."""
    try:
        if name.endswith(".csv"):
            return _same_table(one, other)
        (labels, *sums), (other_labels, *other_sums) = _read(name, one), _read(name, other)
    except (OSError, ValueError, SyntaxError, IndexError, csv.Error):  # one of them is damaged
        return False
    if labels != other_labels or len(sums) != len(other_sums):
        return False
    return np.allclose(sums, other_sums, rtol=0, atol=TOLERANCE)


def _content(artist: Artist) -> tuple[list[Any], list[Any]]:
    """An artist's words, which must be equal, and its arrays of numbers, which must be close."""
    match artist:
        case Annotation():
            look = [*to_rgba(artist.get_color()), artist.get_fontsize()]
            ends = (artist.xy, artist.xyann)  # on an axis of names or dates, these are no numbers
            places = [(artist.convert_xunits(x), artist.convert_yunits(y)) for x, y in ends]
            return [artist.get_text()], [places, look]
        case Text() if artist.axes and artist in artist.axes.texts:
            look = [*to_rgba(artist.get_color()), artist.get_fontsize()]
            return [artist.get_text()], [artist.get_unitless_position(), look]
        case Text() if artist.get_text():  # a title, a tick or a legend, which the layout places
            return [artist.get_text()], []
        case Axes():
            limits = [*artist.get_xlim(), *artist.get_ylim()]
            return [artist.get_xscale(), artist.get_yscale()], [limits]
        case Line2D():
            look = [*to_rgba(artist.get_color()), *to_rgba(artist.get_markerfacecolor())]
            look += [artist.get_linewidth(), artist.get_markersize()]
            return [artist.get_linestyle(), artist.get_marker()], [artist.get_xydata(), look]
        case Patch():
            outline = artist.get_patch_transform().transform(artist.get_path().vertices)
            return [], [outline, [artist.get_facecolor(), artist.get_edgecolor()]]
        case Collection():
            outlines = [point for path in artist.get_paths() for point in np.ravel(path.vertices)]
            # A colour map has steps, so its values are compared and not the colours it gives them.
            colours = artist.get_facecolor() if artist.get_array() is None else artist.get_array()
            return [], [artist.get_offsets(), outlines, colours, artist.get_edgecolor()]
        case AxesImage():
            return [artist.get_cmap().name], [artist.get_array(), artist.get_extent()]
    return [], []


def _checksum(values: Any) -> float:
    """A weighted mean, which moves if any one value does, but hardly with the last digits.

    The inverse sinh makes large values count by their ratio. Uneven weights make the order count.
    """
    numbers: np.ndarray = np.ma.filled(np.ma.asarray(values, float), np.nan).ravel()
    sizes = np.arcsinh(np.nan_to_num(numbers, nan=-1.0))
    return float(sizes @ (2 + np.sin(np.arange(len(sizes)))) / max(len(sizes), 1))


def _read(name: str, content: bytes) -> list[Any]:
    """The summary in a picture's file."""
    if name.endswith(".svg"):
        comment = ElementTree.fromstring(content).findtext(".//{*}description", "")
    else:
        image = Image.open(io.BytesIO(content))
        comment = image.info.get("comment", "")
        image.seek(getattr(image, "n_frames", 1) - 1)
        image.load()  # raises if the file was cut short
    return json.loads(comment)


def _same_table(one: bytes, other: bytes) -> bool:
    def parts(content: bytes) -> tuple[list[list[str]], dict[str, list[float]]]:
        header, *rows = csv.reader(io.StringIO(content.decode()))
        words, axes = [header], dict[str, list[float]]()
        for panel, curve, x_label, x, y_label, y in rows:
            words.append([panel, curve, x_label, y_label])
            axes.setdefault(f"{panel}x", []).append(float(x))
            axes.setdefault(f"{panel}y", []).append(float(y))
        return words, axes

    (words, axes), (other_words, other_axes) = parts(one), parts(other)
    return words == other_words and all(_close(axes[k], other_axes[k]) for k in axes)


def _close(one: list[float], other: list[float]) -> bool:
    noise = NOISE * np.abs(one).max(initial=0, where=np.isfinite(one))
    return np.allclose(one, other, DIGITS, noise, equal_nan=True)
