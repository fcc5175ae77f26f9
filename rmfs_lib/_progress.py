"""Signs of life from work that turns out to be long. TQDM_DISABLE=1 switches them off."""

import itertools
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

PATIENCE = 1.0  # seconds before a terminal gets its line
LOG_EVERY = 8.0  # seconds between lines where there is no terminal
RELAY_EVERY = 0.25  # seconds between messages to another process

_options: dict[str, Any] = {"delay": 0.5, "leave": False}


class _Relay:
    """Sums up every bar in a file of one line, which another process shows."""

    path: Path | None = None

    def start(self, path: Path) -> None:
        self.path, self._counts, self._written = path, dict[str, float](), 0.0
        self.write("")

    def count(self, description: str, unit: str, done: float) -> None:
        self._counts[unit] = total = self._counts.get(unit, 0) + done
        if time.monotonic() > self._written + RELAY_EVERY:
            amount = f"{total / 1e6:,.1f} million" if total >= 1e6 else f"{total:,.0f}"
            self.write(f"{description.partition(' ')[0]}, {amount}{unit} so far")

    def write(self, line: str) -> None:
        self._written = time.monotonic()
        if self.path:
            with suppress(OSError):  # no reason to give up the work
                self.path.write_text(line, encoding="utf-8")


relay = _Relay()


@contextmanager
def bar(description: str, unit: str, **options: Any) -> Iterator[Callable[..., None]]:
    """A function that takes each amount of work done, and perhaps a new total or a remark."""
    from tqdm import tqdm

    def advance(done: float, total: float | None = None, remark: str = "") -> None:
        if relay.path:
            relay.count(description, unit, done)
            return
        shown.total = total or shown.total
        if remark:
            shown.set_postfix_str(remark, refresh=False)
        shown.update(done)

    with tqdm(desc=description, unit=unit, **_options | options) as shown:
        yield advance


def hide() -> None:
    """For notebooks, whose stored outputs must not depend on how fast they ran."""
    _options["disable"] = True


@contextmanager
def status(doing: Callable[[], str]) -> Iterator[None]:
    """Keep saying on stderr what is going on, however long one step takes.

    A terminal gets one line, which is rewritten and at the end wiped. A file or a pipe gets a
    plain line now and then.
    """
    if os.environ.get("TQDM_DISABLE") or sys.stderr is None:
        yield
        return
    done = threading.Event()
    teller = threading.Thread(target=_tell, args=(doing, done), daemon=True)
    teller.start()
    try:
        yield
    finally:
        done.set()
        teller.join()


def announce(line: str, stream: TextIO) -> None:
    """Print a line that stays, while a ``status`` may be showing."""
    with _line.lock:
        _line.wipe()
        print(line, file=stream, flush=True)


class _StatusLine:
    """A terminal's last line, which is rewritten."""

    def __init__(self) -> None:
        self.lock, self._width = threading.RLock(), 0

    def show(self, line: str) -> None:
        from tqdm.utils import disp_len, disp_trim

        columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        line = disp_trim(line, columns - 1)  # a line that wraps could not be rewritten
        with self.lock:
            self._write(f"\r{line}{' ' * (self._width - disp_len(line))}", disp_len(line))

    def wipe(self) -> None:
        with self.lock:
            if self._width:
                self._write(f"\r{' ' * self._width}\r", 0)

    def _write(self, text: str, width: int) -> None:
        self._width = width
        print(text, end="", file=sys.stderr, flush=True)


_line = _StatusLine()


def _tell(doing: Callable[[], str], done: threading.Event) -> None:
    stream, start = sys.stderr, time.monotonic()
    with suppress(OSError):  # nobody is listening any more
        terminal = stream.isatty()
        pauses = itertools.chain([PATIENCE], itertools.repeat(0.5))
        while not done.wait(next(pauses) if terminal else LOG_EVERY):
            minutes, seconds = divmod(round(time.monotonic() - start), 60)
            line = f"[{minutes}:{seconds:02}] {doing()}"
            if terminal:
                _line.show(line)
            else:
                announce(line, stream)
        _line.wipe()
