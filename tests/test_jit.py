"""Numba's cache is only a convenience: whatever is wrong with it, the code is compiled again."""

import importlib.util
import sys

import pytest
from numba.core import caching, config

SOURCE = "from rmfs_lib import _jit\n@_jit.kept()\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports a compiled function afresh, as a new process would."""
    monkeypatch.setattr(config, "CACHE_DIR", "")
    (tmp_path / "tiny.py").write_text(SOURCE)

    def loaded():
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tiny", module)
        spec.loader.exec_module(module)
        return module.double

    return loaded


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_truncated_file_is_replaced(kind, kept, load, tmp_path):
    assert load()(2) == 4
    (file,) = tmp_path.rglob(f"*.{kind}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert load()(3) == 6
    cached = load()
    assert cached(4) == 8 and cached.stats.cache_hits


def test_it_runs_where_nothing_can_be_cached(load, monkeypatch):
    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    assert load()(2) == 4


def test_it_runs_if_the_disk_is_full(load, monkeypatch):
    def full(*_):
        raise OSError("no space left")

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", full)
    assert load()(2) == 4
