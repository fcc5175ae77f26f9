"""Opening a user's file, so that each refusal names it, and turning its bytes into text."""

import io
import locale
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from rmfs_lib import checks

# Left to choose among code pages, a detector garbles short texts. So it is offered only one.
CODE_PAGE = locale.getencoding() if os.name == "nt" else "cp1252"
UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
EXAMINED = 10_000_000  # bytes from which the encoding is told


def name(path: str | os.PathLike[str]) -> str:
    """The path as a message shows it."""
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


def as_text(file: IO[bytes], encoding: str | None = None) -> io.TextIOWrapper:
    """The file as a stream of text. A byte that the encoding lacks is kept, as in ``\\x81``."""
    import chardet

    if encoding is None:
        start, offered = file.read(EXAMINED), [*UNICODE, CODE_PAGE]
        found = chardet.detect(start, include_encodings=offered, max_bytes=EXAMINED)["encoding"]
        encoding = "utf-8" if found == "ascii" else found  # the rest of a long file may be more
    if encoding is None:
        raise ValueError(
            "it is not text: perhaps compressed, or an old xls workbook; save it as UTF-8 or xlsx, "
            "or give its encoding"
        )
    file.seek(0)
    try:
        return io.TextIOWrapper(file, encoding, errors="backslashreplace")
    except (LookupError, TypeError):
        problem = f"encoding must name a code page such as 'cp1250', not {checks.quote(encoding)}"
        raise checks.InputError(problem, "encoding") from None


def decode(content: bytes, encoding: str | None = None) -> str:
    """The text of a small file, without the marks that programs put at its start and its end."""
    return as_text(io.BytesIO(content), encoding).read().replace("\ufeff", "").rstrip("\x1a\0")
