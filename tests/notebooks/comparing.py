"""How a fresh run of a notebook is compared with the committed one."""

import base64
import io

import numpy as np
import pandas as pd
from matplotlib.image import imread


def outputs(notebook):
    for cell in notebook.cells:
        if "nbval-ignore-output" not in cell.metadata.get("tags", []):
            yield from cell.get("outputs", [])


def texts(notebook):
    """Every output but images, including the LaTeX and HTML that nbval skips."""
    found = []
    for output in outputs(notebook):
        data = output.get("data", {"stream": output.get("text")})
        found += [text for kind, text in sorted(data.items()) if not kind.startswith("image/")]
    return found


def images(notebook):
    shown = (output.get("data", {}) for output in outputs(notebook))
    return [base64.b64decode(data["image/png"]) for data in shown if "image/png" in data]


def same_picture(one, other):
    """Equal but for the last bits of anti-aliasing, which vary between processors."""
    one, other = (imread(io.BytesIO(png)) for png in (one, other))
    return one.shape == other.shape and (np.abs(one - other).max(axis=2) > 0.25).sum() <= 20


def assert_same_figure(fresh, committed):
    assert committed.exists(), f"{committed.name} is not committed"
    if fresh.suffix == ".csv":
        pd.testing.assert_frame_equal(pd.read_csv(fresh), pd.read_csv(committed), rtol=1e-5)
    elif fresh.suffix == ".png":
        assert same_picture(fresh.read_bytes(), committed.read_bytes()), f"{fresh.name} changed"
