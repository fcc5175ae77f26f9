"""Run every benchmark, or those named: ``python -m benchmarks sweep``."""

import importlib
import os
import platform
import sys

NAMES = (
    "sweep",
    "simulation",
    "day",
    "symbols",
    "exact",
    "refined",
    "accuracy",
    "default",
    "scaling",
    "sizes",
    "orders",
    "floor",
    "report",
    "verdicts",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"unknown benchmark {unknown.pop()!r}; choose from {', '.join(NAMES)}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or NAMES:
        benchmark = importlib.import_module(f"benchmarks.{name}")
        print(f"\n## {name}: {benchmark.__doc__}")
        benchmark.main()
