"""A warehouse of their own for each student, and the answer key for the lecturer."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from rmfs_lib import checks
from rmfs_lib._files import write_whole
from rmfs_lib.runner import copies, execution, notebooks
from rmfs_lib.sizing import useful_fleets
from rmfs_lib.warehouse import Warehouse

MOST_STUDENTS = 500


def parameters(student: int, seed: int) -> dict[str, float]:
    """Notebook 13's parameters. They depend on nothing but the student's number and the seed."""
    rng = np.random.default_rng([seed, student])
    fields = {
        "pick_stations": int(rng.integers(2, 5)),
        "pick_time": int(rng.integers(8, 15)),
        "replenishment_share": int(rng.integers(10, 36)) / 100,
        "replenishment_time": int(rng.integers(20, 46)),
        "to_pick_time": int(rng.integers(25, 46)),
        "to_replenishment_time": int(rng.integers(30, 71)),
    }
    ceiling = 3600 * Warehouse(**fields).network().ceiling
    fields["orders_per_hour"] = round(rng.uniform(0.55, 0.75) * ceiling)
    best = min(result.turnover for result in useful_fleets(Warehouse(**fields).network()).values())
    return {"student": student, **fields, "target_turnover": 5 * math.ceil(1.25 * best / 5)}


def write(out: Path, students: int, seed: int) -> None:
    """Write ``students/NN.ipynb`` without solutions, ``key/NN.ipynb`` with, and ``key.csv``."""
    students = checks.whole("--students", students, 1, MOST_STUDENTS)
    seed = checks.whole("--seed", seed, 0)
    if out.exists() and any(out.iterdir()):  # a key must never mix with another year's sheets
        raise ValueError(f"{out} is not empty; choose a new folder for --out")
    out.mkdir(parents=True, exist_ok=True)
    contents, rows = {}, []
    for student in range(1, students + 1):
        given, name = parameters(student, seed), f"{student:02}.ipynb"
        notebook = execution.execute(notebooks.find("13"), given, f"student {student}/{students}")
        rows.append(given | notebooks.json_output(notebook)["key"])
        sheets = {"key": notebook, "students": notebooks.without(notebook, "solution")}
        for folder, sheet in sheets.items():  # each travels alone, so it may link to no file
            contents[out / folder / name] = copies.relinked(notebooks.to_bytes(sheet), name, {})
    contents[out / "key.csv"] = pd.DataFrame(rows).to_csv(index=False).encode()
    for path, content in contents.items():
        write_whole(path, content)
