"""The ``results.json`` that the releases wrote for the examples.

One change was made: the path of the drawing is relative, where the release wrote an absolute one.
"""

import json
from pathlib import Path

FOLDER = Path(__file__).parent
RESULTS = sorted(FOLDER.glob("*/*.results.json"))


def label(path):
    return f"{path.parent.name}-{path.name.partition('.')[0]}"


def load(path):
    results = json.loads(path.read_text(encoding="utf-8"))
    if drawing := results["parameters"].get("floor_plan"):
        results["parameters"]["floor_plan"] = str((path.parent / drawing).resolve())
    return results


def keys(content, above=""):
    """The path of each key in nested results, such as "/layouts/combi/robots"."""
    if isinstance(content, list):
        return {key for item in content for key in keys(item, above)}
    if not isinstance(content, dict) or above.endswith("/changes"):
        return {above}
    return {key for name, value in content.items() for key in keys(value, f"{above}/{name}")}
