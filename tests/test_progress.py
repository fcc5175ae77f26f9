import io
import os
import sys
import threading

import pytest

from rmfs_lib import _progress


class Stream(io.StringIO):
    def __init__(self, terminal):
        super().__init__()
        self.terminal, self.written = terminal, threading.Event()

    def isatty(self):
        return self.terminal

    def fileno(self):
        return 2

    def flush(self):
        self.written.set()


@pytest.mark.parametrize("terminal", [False, True])
def test_a_long_wait_is_explained(terminal, monkeypatch):
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    monkeypatch.setattr(os, "get_terminal_size", lambda _: os.terminal_size((21, 24)))
    monkeypatch.setattr(sys, "stderr", stream := Stream(terminal))
    monkeypatch.setattr(_progress, "PATIENCE" if terminal else "LOG_EVERY", 0.001)
    with _progress.status(lambda: "counting all the robots"):
        assert stream.written.wait(60)
    text = stream.getvalue()
    if terminal:  # cut to fit, and wiped
        assert "] counting all \r" in text and text.endswith(f"\r{' ' * 20}\r") and "\n" not in text
    else:
        assert text.endswith("] counting all the robots\n") and "\r" not in text


def test_hidden_bars_are_summed_for_another_process(tmp_path, monkeypatch):
    monkeypatch.setattr(_progress, "relay", relay := type(_progress.relay)())
    monkeypatch.setattr(_progress, "RELAY_EVERY", -1)
    relay.start(tmp_path / "status")
    for tasks in (1_000_000, 1_500_000):
        with _progress.bar("simulating to ±1%", unit=" tasks") as advance:
            advance(tasks)
    assert (tmp_path / "status").read_text() == "simulating, 2.5 million tasks so far"
