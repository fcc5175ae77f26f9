"""Imports point one way, and the paper's method loads little but the paper."""

import ast
import graphlib
import inspect
import subprocess
import sys
from collections import Counter

import rmfs_lib
from tests.cases import ROOT

LAYERS = [
    {"checks", "_durations", "_frozen", "_files", "_jit", "_progress", "_search"},
    {"results"},
    {"paper"},
    {"floor", "operations", "methods"},
    {"warehouse", "simulation"},
    {"analysis", "sizing", "reading", "symbolic", "stored"},
    {"accuracy", "plots"},
    {"lesson"},
    {"runner"},
    {"report", "course"},
    {"cli"},
    {"__main__", "__init__"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "rmfs_lib").rglob("*.py")
}


def imported(module):
    """Each module of ours that it imports, be it in a function or only for type checking."""
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("rmfs_lib"):
            for name in node.names:
                inner = f"{node.module}.{name.name}"
                yield inner if inner in FILES else node.module


def part(module):
    return [*module.split("."), "__init__"][1]


def test_a_part_imports_only_from_earlier_layers():
    for module in FILES:
        for other in imported(module):
            earlier = LEVEL[part(other)] < LEVEL[part(module)]
            assert earlier or part(other) == part(module), f"{module} imports {other}"


def test_no_import_runs_in_a_circle():
    graph = {module: set(imported(module)) for module in FILES}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(FILES)


def test_no_method_sees_a_warehouse():
    for module in FILES:
        if part(module) in ("methods", "simulation", "sizing"):
            assert not {"warehouse", "floor"} & set(map(part, imported(module))), module


def test_no_folder_is_a_heap():
    modules = Counter(path.parent for path in FILES.values() if not path.name.startswith("__"))
    assert max(modules.values()) <= 15


def test_the_papers_method_loads_under_4000_lines():
    program = (
        "import sys, rmfs_lib as r; r.analyse(r.Warehouse().network(), 17, 'paper');"
        "print(*(name for name in sys.modules if name.startswith('rmfs_lib')))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert sum(FILES[name].read_bytes().count(b"\n") for name in loaded) < 4000


def test_importing_the_package_loads_no_large_library():
    program = "import sys, rmfs_lib; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"sympy", "matplotlib", "pandas", "numba", "numpy"} & set(loaded)


def test_every_listed_name_loads_and_a_star_import_takes_no_module():
    program = "import rmfs_lib as r; print(r.plots.panels.__name__, r.report.study.__name__)"
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"panels", b"study"]
    others = [name for name in dir(rmfs_lib) if not inspect.ismodule(getattr(rmfs_lib, name))]
    assert others == rmfs_lib.__all__ and "simulate" in others
