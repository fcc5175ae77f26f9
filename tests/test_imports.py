"""Imports point one way."""

import ast

from tests.cases import ROOT

LAYERS = [
    {"checks", "_frozen", "_files", "_jit", "kernels", "_progress", "_released"},
    {
        "paper",
        "node",
        "network",
        "results",
        "floor",
        "warehouse",
        "operations",
        "symbolic",
        "stored",
    },
    {"methods", "reading", "simulation"},
    {"analysis", "sizing", "accuracy"},
    {"plots", "running"},
    {"lesson"},
    {"report", "course"},
    {"cli", "__main__", "__init__"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("rmfs_lib"):
            yield from node.module.split(".")[1:2] or [name.name for name in node.names]


def test_no_part_imports_a_later_one_and_no_method_sees_a_warehouse():
    for path in (ROOT / "rmfs_lib").rglob("*.py"):
        part = path.relative_to(ROOT / "rmfs_lib").parts[0].removesuffix(".py")
        for other in imported(path):
            assert LEVEL[other] <= LEVEL[part], f"{path.name} imports {other}"
            assert part != "methods" or other not in ("warehouse", "floor")
