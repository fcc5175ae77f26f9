"""Another machine differs in the last digits, and in how it compresses. Nothing else may pass."""

import inspect
import shutil

import numpy as np
import pytest
from matplotlib.patches import FancyArrowPatch, Rectangle
from nbformat import from_dict

from rmfs_lib import lesson, plots
from rmfs_lib.lesson import Lesson
from rmfs_lib.plots import export, sameness
from tests.notebooks import comparing
from tests.plots.test_animation import SITE, TRACES


def drawing(label="16 robots", y=2.0000005, noise=0.0, colour="#005A9C", tick="idle", cell=3):
    plots.use_style()
    figure, (left, right) = plots.panels("A title", 2, height=2)
    figure.get_layout_engine().set(w_pad=0.04 + noise)
    left.plot([1, 2, 3], [noise, y + noise, 7], "o-", color=colour)
    left.text(1.2, 5, label, size=8, color=plots.GREY)
    right.imshow([[1, 2 + noise], [cell, 5]])
    right.set_xticks([0, 1], [tick, "busy"])
    return figure


def diagram(arrow=0.8, box=0.1, text=0.5, note=0.3, band=0.2, dot=0.7):
    """Without axes, so it has no CSV."""
    plots.use_style()
    figure, ax = plots.panels("A diagram")
    ax.add_artist(FancyArrowPatch((0.2, 0.5), (arrow, 0.5), arrowstyle="-|>", mutation_scale=9))
    ax.add_patch(Rectangle((box, 0.1), 0.2, 0.2))
    ax.text(text, 0.9, "pool")
    ax.annotate("queue", (note, 0.6), (0, 5), textcoords="offset points")
    ax.fill_between([0.5, 0.9], 0.1, band)
    ax.scatter([dot], [0.8])
    ax.set(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    return figure


def save(figure, folder):
    Lesson({"figure_dir": folder}).show(figure, "f")
    return folder


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def committed(tmp_path_factory):
    return save(drawing(noise=-1e-13), tmp_path_factory.mktemp("figures"))


def test_last_digits_pass_and_rewrite_no_file(committed, tmp_path):
    fresh = save(drawing(noise=1e-13), tmp_path / "fresh")
    for name in ("f.svg", "f.csv"):
        assert contents(fresh)[name] != contents(committed)[name]
    for path in fresh.iterdir():
        comparing.assert_same_figure(path, committed / path.name)
    clone = save(drawing(noise=1e-13), shutil.copytree(committed, tmp_path / "clone"))
    assert contents(clone) == contents(committed)


@pytest.mark.parametrize(
    ("change", "kinds"),
    [
        ({"label": "18 robots"}, "png svg"),
        ({"tick": "free"}, "png svg"),
        ({"y": 2.001}, "png svg csv"),
        ({"cell": 3.01}, "png svg csv"),
        ({"colour": "#005A9D"}, "png svg"),
    ],
)
def test_a_small_real_change_fails_and_is_written(change, kinds, committed, tmp_path):
    clone = save(drawing(**change), shutil.copytree(committed, tmp_path / "clone"))
    for kind in kinds.split():
        with pytest.raises(AssertionError):
            comparing.assert_same_figure(clone / f"f.{kind}", committed / f"f.{kind}")


@pytest.mark.parametrize(("part", "place"), inspect.signature(diagram).parameters.items())
def test_each_part_of_a_diagram_may_move_by_rounding_but_no_further(part, place):
    def picture(shift):
        figure = diagram(**{part: place.default + shift})
        return export.png(figure, 20, sameness.summary(sameness.artists(figure)))

    assert comparing.same_picture(picture(0), picture(1e-12))
    assert not comparing.same_picture(picture(0), picture(0.002))


def test_a_note_may_point_at_a_named_bar():
    def summary(name):
        figure, ax = plots.panels("Bars")
        ax.bar(["idle", "busy"], [1, 2])
        ax.annotate("this one", (name, 1))
        return sameness.summary(sameness.artists(figure))

    assert summary("idle") != summary("busy")


def test_a_damaged_or_missing_file_is_written_again(committed, tmp_path):
    for name, content in contents(committed).items():
        for damaged in (content[: len(content) // 2], None):
            shutil.copytree(committed, tmp_path, dirs_exist_ok=True)
            (tmp_path / name).write_bytes(damaged) if damaged else (tmp_path / name).unlink()
            save(drawing(noise=-1e-13), tmp_path)
            assert contents(tmp_path) == contents(committed)


def test_a_picture_without_a_summary_is_like_no_other():
    bare = export.png(drawing(), 20)
    assert not comparing.same_picture(bare, bare)


def test_a_film_is_compared_to_its_last_frame(tmp_path):
    plots.use_style()  # or the first film would be drawn before a Lesson has set it

    def played(folder, times):
        gif = plots.film("", SITE, TRACES, times)
        Lesson({"figure_dir": tmp_path / folder}).play(gif, "f", "")
        return tmp_path / folder / "f.gif"

    first = played("first", [300, 310])
    kept = first.read_bytes() + b"\0"  # other bytes, the same film
    first.write_bytes(kept)
    assert played("first", np.array([300, 310]) * (1 + 1e-13)).read_bytes() == kept
    for length in (len(kept) // 2, len(kept) - 100):
        assert not comparing.same_picture(kept[:length], kept)
    for times in ([300, 310.5], [300, 310, 320]):
        with pytest.raises(AssertionError):
            comparing.assert_same_figure(played("other", times), first)


def test_a_notebooks_film_is_compared_as_a_picture_and_not_by_its_bytes(monkeypatch):
    def notebook(gif):
        outputs = []
        monkeypatch.setattr(lesson, "display", lambda data, **_: outputs.append({"data": data}))
        Lesson({}).play(gif, "film", "Robots")
        return from_dict({"cells": [{"metadata": {}, "outputs": outputs}]})

    one, other = notebook(b"GIF89a"), notebook(b"GIF89a\0")
    assert comparing.texts(one) == comparing.texts(other)
    assert comparing.images(one) == [b"GIF89a"]
