import os
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import version

import pytest
import yaml
from packaging.requirements import Requirement

from rmfs_lib import running
from tests.cases import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_conda_asks_for_the_same_packages():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["lab"]
    assert sorted(listed[2:-1]) == sorted(wanted)
    assert listed[:2] == ["python>=3.11,<3.14", "pip"]


def test_the_pins_are_plain_and_meet_the_requirements():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    assert not [line for line in lines if "://" in line or line.startswith("-")]
    pinned = {Requirement(line).name for line in lines if not line.startswith("#")}
    for group in [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]:
        for wanted in map(Requirement, group):
            assert wanted.name in pinned and version(wanted.name) in wanted.specifier


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs Python on the unpacked wheel, in a folder outside the checkout."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(folder)]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "lib")

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(folder / "lib")}
        command = [sys.executable, *map(str, arguments)]
        return subprocess.check_output(command, cwd=folder, env=environment, text=True)

    assert str(folder) in python("-c", "import rmfs_lib; print(rmfs_lib.__file__)")
    return python


def test_the_wheel_carries_the_notebooks(installed, tmp_path):
    installed("-m", "rmfs_lib", "notebooks", tmp_path)
    for source in running.shipped():
        assert (tmp_path / source.name).read_bytes() == source.read_bytes()
