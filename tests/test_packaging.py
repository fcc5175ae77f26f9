import ast
import os
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions, version

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from rmfs_lib.runner import copies, notebooks
from tests.cases import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def undeclared(sources, requirements):
    """The other people's modules that this code imports, and that no requirement names."""
    modules = set()
    for node in (node for source in sources for node in ast.walk(ast.parse(source))):
        if isinstance(node, ast.Import):
            modules |= {name.name.partition(".")[0] for name in node.names}
        elif isinstance(node, ast.ImportFrom):
            modules.add(node.module.partition(".")[0])
    modules -= {*sys.stdlib_module_names, "rmfs_lib", "tests", "tools", "benchmarks"}
    declared = {canonicalize_name(Requirement(line).name) for line in requirements}
    owners = packages_distributions()
    return {m for m in modules if not declared & set(map(canonicalize_name, owners.get(m, [m])))}


def code_in(*folders):
    return [path.read_bytes() for folder in folders for path in (ROOT / folder).rglob("*.py")]


def test_all_that_the_library_and_the_notebooks_import_is_declared():
    solved = [notebooks.with_solutions(notebooks.read(path)) for path in notebooks.shipped()]
    cells = [cell.source for each in solved for cell in each.cells if cell.cell_type == "code"]
    assert undeclared([*code_in("rmfs_lib"), *cells], PROJECT["dependencies"]) == set()


def test_all_that_the_tools_and_the_tests_import_is_declared():
    extras = [line for group in PROJECT["optional-dependencies"].values() for line in group]
    sources = code_in("tools", "benchmarks", "tests", "site")
    assert undeclared(sources, PROJECT["dependencies"] + extras) == set()


def test_conda_asks_for_the_same_packages():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["lab"]
    packages = listed[2:-1] + listed[-1]["pip"][:-1]
    assert sorted(packages) == sorted(w for w in wanted if ";" not in w)  # limits of wheels
    assert listed[:2] == ["python>=3.11,<3.14", "pip"]


def test_the_pins_are_plain_and_meet_the_requirements():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    assert not [line for line in lines if "://" in line or line.startswith("-")]
    pinned = {
        canonicalize_name(Requirement(line).name) for line in lines if not line.startswith("#")
    }
    for group in [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]:
        for wanted in map(Requirement, group):
            if not wanted.marker or wanted.marker.evaluate():
                assert canonicalize_name(wanted.name) in pinned
                assert version(wanted.name) in wanted.specifier


def test_an_intel_mac_gets_the_last_numba_with_a_wheel_and_one_pin_of_each_package():
    lines = (ROOT / "requirements.txt").read_text().splitlines()[1:]
    mac = {"sys_platform": "darwin", "platform_machine": "x86_64"}
    pins = [pin for pin in map(Requirement, lines) if not pin.marker or pin.marker.evaluate(mac)]
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    assert len(versions) == len(pins) and versions["numba"].startswith("0.62.")
    for wanted in map(Requirement, PROJECT["dependencies"]):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier


@pytest.mark.parametrize(
    ("name", "too_old"), [("nbconvert", "7.16.4"), ("matplotlib", "3.9.4"), ("tzdata", "2022.7")]
)
def test_a_release_that_is_known_not_to_work_is_ruled_out(name, too_old):
    (wanted,) = (w for w in map(Requirement, PROJECT["dependencies"]) if w.name == name)
    assert too_old not in wanted.specifier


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


def test_the_wheel_carries_the_notebooks_and_what_they_link_to(installed, tmp_path):
    installed("-m", "rmfs_lib", "notebooks", tmp_path)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    written = {path.relative_to(tmp_path).as_posix(): path.read_bytes() for path in files}
    from_the_checkout = copies.contents(student=False)
    assert set(written) == set(from_the_checkout)
    assert [name for name in written if written[name] != from_the_checkout[name]] == []
