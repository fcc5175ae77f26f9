"""Settings for every test. ``make test`` loads them for nbval, too."""

import os

from hypothesis import settings

from rmfs_lib.runner.kernel import plain_settings

settings.register_profile("seeded", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("seeded")

# Before Matplotlib is imported, and for every process that a test starts.
os.environ |= plain_settings()
for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"):
    os.environ[name] = os.environ["IPYTHONDIR"]
for name in ("JUPYTER_CONFIG_PATH", "JUPYTER_PATH", "MPLBACKEND"):
    os.environ.pop(name, None)
