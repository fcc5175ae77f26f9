"""The kernel in which the commands run a notebook."""

import atexit
import functools
import shutil
import sys
import tempfile
from pathlib import Path

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager


class Kernel(AsyncKernelManager):
    """Starts this Python. The kernel named "python3" may be any other on the machine."""

    @property
    def kernel_spec(self) -> KernelSpec:
        python = [sys.executable, "-Xfrozen_modules=off"]  # else the debugger may print a warning
        command = [*python, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        options = [
            "--HistoryManager.enabled=False",
            "--IPKernelApp.log_level=CRITICAL",  # else Ctrl-C logs a traceback
            "--IPKernelApp.capture_fd_output=False",  # so that a bar can reach the terminal
        ]
        return KernelSpec(argv=command + options, language="python", env=plain_settings())


def plain_settings() -> dict[str, str]:
    """Environment variables that hide the user's settings for IPython and Matplotlib."""
    folder = _blank_folder()
    return {"IPYTHONDIR": folder, "MATPLOTLIBRC": folder, "PYTHONSTARTUP": ""}


@functools.cache
def _blank_folder() -> str:
    folder = tempfile.mkdtemp(prefix="rmfs-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    Path(folder, "matplotlibrc").touch()
    return folder
