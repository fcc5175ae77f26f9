import io

import numpy as np
import pytest
from PIL import Image

import rmfs_lib as rmfs
from rmfs_lib import plots
from rmfs_lib.plots.animation import Scene

SITE = rmfs.Warehouse()
TRACES = {k: rmfs.trace(n, 17, tasks=200, seed=1) for k, n in SITE.networks().items()}


@pytest.mark.parametrize("layout", TRACES)
def test_every_robot_is_shown_once_doing_what_the_run_says(layout):
    trace = TRACES[layout]
    scene = Scene(plots.panels("")[1], SITE.replace(layout=layout), trace)
    for time in np.linspace(0, 1000, 40):
        places = scene.places(time)
        assert sum(map(len, places.values())) == 17
        assert len(places["idle"]) == trace.idle(time)
        assert len(set(places["queueing"])) == len(places["queueing"])


def test_the_film_moves():
    film = Image.open(io.BytesIO(plots.film("", SITE, TRACES, [300, 310, 320])))
    first = np.asarray(film.convert("RGB"))
    film.seek(2)
    assert (
        film.n_frames == 3 and (first != np.asarray(film.convert("RGB"))).any(axis=2).sum() > 1000
    )
