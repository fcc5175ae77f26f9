"""The committed notebooks and figures are what the code produces today. If not: make refresh."""

import re

import pytest

from rmfs_lib.runner import notebooks, reproducing
from tests.cases import ROOT
from tests.notebooks import comparing

pytestmark = pytest.mark.parametrize("path", notebooks.shipped(), ids=lambda path: path.stem)


def test_was_executed_from_top_to_bottom(path):
    code = [cell for cell in notebooks.read(path).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    shown = [output for cell in code for output in cell.outputs]
    assert shown and not [o for o in shown if o.output_type == "error" or o.get("name") == "stderr"]


def test_a_fresh_run_gives_the_same_outputs_and_figures(path, tmp_path):
    fresh, committed = reproducing.rerun(path, tmp_path), notebooks.read(path)
    assert comparing.texts(fresh) == comparing.texts(committed)
    new, old = (comparing.flat(notebooks.json_output(each)) for each in (fresh, committed))
    numbers = {
        key: pytest.approx(x, rel=1e-3, abs=1e-9) for key, x in old.items() if type(x) is float
    }
    assert new == old | numbers
    pairs = zip(comparing.images(fresh), comparing.images(committed), strict=True)
    assert [n for n, pair in enumerate(pairs, start=1) if not comparing.same_picture(*pair)] == []
    for figure in tmp_path.iterdir():
        comparing.assert_same_figure(figure, ROOT / "figures" / figure.name)


def test_stores_nothing_of_the_machine_that_ran_it(path):
    notebook = notebooks.read(path)
    assert set(notebook.metadata) == {"kernelspec", "language_info"}
    assert all(set(cell.metadata) <= {"tags", "jupyter"} for cell in notebook.cells)
    assert not re.search(r"/(home|root|tmp|Users)/|site-packages", str(comparing.texts(notebook)))


def test_jupyterlab_folds_the_cells_that_the_book_folds(path):
    for cell in notebooks.read(path).cells:
        folded = "hide-input" in cell.metadata.get("tags", [])
        assert cell.metadata.get("jupyter") == ({"source_hidden": True} if folded else None)


def test_links_lead_somewhere(path):
    for cell in notebooks.read(path).cells:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+\.\w+)", cell.source):
            assert (path.parent / target).exists(), target
