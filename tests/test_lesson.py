import ipywidgets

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
