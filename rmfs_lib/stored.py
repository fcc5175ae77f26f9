"""Results that take too long for a notebook. A make target of the same name regenerates each."""

from pathlib import Path

import pandas as pd

from rmfs_lib._files import write_whole

FOLDER = Path(__file__).parent / "data"  #: Where the files are.


def table(name: str) -> pd.DataFrame:
    """A CSV file in ``FOLDER``, such as "exact"."""
    return pd.read_csv(FOLDER / f"{name}.csv")


def replace(name: str, rows: pd.DataFrame) -> None:
    text = rows.to_csv(index=False, float_format="%.7g", lineterminator="\n")
    write_whole(FOLDER / f"{name}.csv", text.encode())
