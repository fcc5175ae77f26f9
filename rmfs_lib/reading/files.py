"""Opening a user's file, so that each refusal names it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rmfs_lib import checks


def name(path: str | os.PathLike[str]) -> str:
    """As a message shows it."""
    return os.fspath(path) if os.fspath(path).isprintable() else checks.quote(os.fspath(path))


@contextmanager
def reading(path: str | os.PathLike[str], most_bytes: int, limit: str = "") -> Iterator[Path]:
    """The file, if it exists and is not too large. ``limit`` is that size in other words."""
    with checks.located(name(path)):
        try:
            source = Path(os.path.expanduser(path))  # noqa: PTH111, since Path's raises for ~x
            if not source.is_file():
                raise ValueError("it is a folder" if source.is_dir() else "there is no such file")
            if (size := source.stat().st_size) > most_bytes:
                limit = limit or f"{most_bytes:,}"
                raise ValueError(f"it has {size:,} bytes; the limit is {limit}")
            yield source
        except OSError as error:
            raise ValueError(f"it cannot be read ({error.strerror})") from None
