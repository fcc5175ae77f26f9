"""The kernel in which the commands run a notebook."""

import atexit
import functools
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync


class Kernel(AsyncKernelManager):
    """Starts this Python. The kernel named "python3" may be any other on the machine."""

    _client: Any = None

    @property
    def kernel_spec(self) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        command.append("--HistoryManager.enabled=False")
        return KernelSpec(argv=command, language="python", env=plain_settings())

    def client(self, **options: Any) -> Any:
        """nbclient leaves its sockets open if the kernel is not its own, so they are kept here."""
        self._close_sockets()
        self._client = super().client(**options)
        return self._client

    def close(self, kill: bool) -> None:
        """End the kernel. To ``kill`` it saves the second in which it takes its modules apart."""
        self._close_sockets()
        if self.has_kernel:
            run_sync(self.shutdown_kernel)(now=kill)

    def _close_sockets(self) -> None:
        client, self._client = self._client, None
        if client and client.channels_running:
            client.stop_channels()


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
