import matplotlib as mpl
import numpy as np

from rmfs_lib import plots
from rmfs_lib.lesson import Lesson
from rmfs_lib.plots import export


def drawing():
    plots.use_style()
    figure, ax = plots.panels("A title")
    plots.curve(ax, [1, 2, 3], [np.nan, 5.5, 7], "combi")
    plots.level(ax, 6, "target")
    plots.mark(ax, 3, 7, "7 s")
    ax.set(xlabel="Robots", ylabel="Seconds")
    return figure


def test_the_csv_holds_the_curves_and_not_their_labels(tmp_path):
    Lesson({"figure_dir": tmp_path}).show(drawing(), "f")
    assert (tmp_path / "f.csv").read_text().splitlines()[1:] == [
        "1,combi,Robots,2,Seconds,5.5",
        "1,combi,Robots,3,Seconds,7",
    ]


def test_equal_runs_give_equal_bytes(tmp_path):
    for name in "ab":
        Lesson({"figure_dir": tmp_path}).show(drawing(), name)
    for kind in ("png", "svg", "csv"):
        assert (tmp_path / f"a.{kind}").read_bytes() == (tmp_path / f"b.{kind}").read_bytes()


def test_the_users_matplotlib_settings_leave_no_trace():
    plain = export.svg(drawing())
    with mpl.rc_context({"savefig.bbox": "tight", "xtick.direction": "in", "svg.fonttype": "none"}):
        assert export.svg(drawing()) == plain
