import base64
import json
import warnings

import ipywidgets
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from nbconvert import HTMLExporter
from nbformat import v4

from rmfs_lib import lesson, plots


def test_moving_a_slider_redraws_its_figure(monkeypatch):
    boxes, make_box = [], ipywidgets.VBox
    monkeypatch.setattr(ipywidgets, "VBox", lambda parts: boxes.append(parts) or make_box(parts))
    lesson.slider(lambda robots: plots.panels(f"{robots} robots")[0], "N", [1, 3], start=2)
    ((control, image),) = boxes
    before = bytes(image.value)
    control.value = 3
    assert bytes(image.value) != before
    control.value = 2
    assert bytes(image.value) == before


def test_a_film_is_stored_once_and_survives_nbconvert(monkeypatch):
    shown, gif, description = [], b"GIF89a and its frames", 'Robots at "work" & <rest>'
    monkeypatch.setattr(lesson, "display", lambda data, **_: shown.append(data))
    lesson.Lesson({}).play(gif, "film", description)
    outputs = [v4.new_output("display_data", data) for data in shown]
    notebook = v4.new_notebook(cells=[v4.new_code_cell(outputs=outputs)])
    page, _ = HTMLExporter(template_name="basic").from_notebook_node(notebook)
    image, encoded = BeautifulSoup(page, "html.parser").img, base64.b64encode(gif).decode()
    assert (image["src"], image["alt"]) == (f"data:image/gif;base64,{encoded}", description)
    assert v4.writes(notebook).count(encoded) == 1


CELLS = {
    "declare": "orders_per_hour = 468\nrobots: int = 17\nfigure_dir = None",
    "headed": "# Parameters\norders_per_hour = 468\nrobots = 17",
    "inject": "# Parameters\norders_per_hour = 600\nrobots = 20\n",
    "misspell": "# Parameters\norder_per_hour = 600\n",
    "start": "lesson = Lesson(globals())",
    "work": "order_per_hour = 3",
    "slip": "print(",
}


def start_after(history):
    lesson.Lesson({"In": ["", *(CELLS[name] for name in history.split()), CELLS["start"]]})


@pytest.mark.parametrize(
    "history",
    [
        "declare inject",
        "declare inject start inject",
        "declare inject start work slip inject",
        "declare inject inject",
        "declare slip inject",
        "inject declare inject",
        "headed inject start inject",
        "declare misspell start inject",
        "declare misspell start declare",
        "inject",
    ],
)
def test_cells_may_be_run_again_in_any_order(history):
    start_after(history)


@pytest.mark.parametrize(
    "history",
    [
        "declare misspell",
        "declare misspell start",
        "declare misspell misspell",
        "declare misspell slip",
        "declare inject start work misspell",
        "headed misspell",
    ],
)
def test_a_misspelt_parameter_fails_however_the_cells_were_run(history):
    with pytest.raises(ValueError, match="'order_per_hour'; did you mean 'orders_per_hour'"):
        start_after(history)


def test_results_are_stored_as_json_with_the_parameters_as_they_stand(monkeypatch):
    shown = []
    monkeypatch.setattr(lesson, "display", lambda data, **_: shown.append(data))
    history = [CELLS[name] for name in ("declare", "inject", "work", "declare")]
    running = lesson.Lesson({"In": history, "orders_per_hour": 600, "robots": "(1, 2)", "x": 0})
    running.store(by_fleet=pd.DataFrame({"a": [np.nan, 0.1]}, [16, 17]), most=np.int64(3))
    assert json.loads(json.dumps(shown[0]["application/json"], allow_nan=False)) == {
        "parameters": {"orders_per_hour": 600, "robots": [1, 2]},
        "by_fleet": {"a": {"16": None, "17": 0.1}},
        "most": 3,
    }


def test_a_warehouse_takes_each_of_its_fields_that_the_notebook_sets():
    namespace = {"pick_scv": 0.4, "pick_shares": "[0.7, 0.3]", "layout": "combi", "robots": 9}
    found = lesson.Lesson(namespace).warehouse_parameters
    assert found == {"pick_shares": [0.7, 0.3], "pick_scv": 0.4}


def test_a_warning_becomes_a_sentence(monkeypatch):
    said = []
    monkeypatch.setattr(lesson, "say", said.append)
    with lesson.cautions():
        pass
    with lesson.cautions():
        warnings.warn("too short a run", stacklevel=1)
    assert said == ["**Caution:** too short a run."]
