"""YAML and JSON files of parameters.

Every value is kept as it was typed. YAML's own guesses would turn ``017`` into 15 and a
warehouse called ``no`` into False.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from rmfs_lib.report.inputs.paths import PATHS, located

DEEPEST, MOST_ITEMS = 6, 20_000
RESULTS_FORMAT = 1
_BACKSLASHES = "write a path with /, and put other text with backslashes in single quotes"


class Entry(NamedTuple):
    """One parameter, as written."""

    place: str  # such as "line 3"; empty if the format does not tell
    label: str
    value: Any
    filled_in: bool = False  # by an earlier report, as far as can be told


class Pairs(list[Entry]):
    """A mapping, with its repeated keys kept so that they can be refused."""


class _TooLargeError(ValueError):
    """A document is beyond the limits."""


def entries(text: str, folder: Path = Path()) -> list[Entry]:
    """The parameters in a document, which may be an earlier ``results.json`` in that folder."""
    try:
        content = _json(text)
    except json.JSONDecodeError:
        content = _yaml(text)
    if not isinstance(content, Pairs):
        raise ValueError("expected lines such as 'orders_per_hour: 600', but found none")
    top = {entry.label: entry.value for entry in content}
    if "format" in top and isinstance(top.get("parameters"), Pairs):
        check_format(top["format"])
        assumed = top.get("assumed")  # the first release did not say
        content = Pairs(
            entry._replace(filled_in=entry.label in assumed if isinstance(assumed, list) else True)
            for entry in _with_inputs_found(top, folder)
        )
    flat: list[Entry] = []
    for entry in content:
        nested = entry.label.lower() == "floor" and isinstance(entry.value, Pairs)
        flat += entry.value if nested else [entry]
    return flat


def _with_inputs_found(results: dict[str, Any], folder: Path) -> Iterator[Entry]:
    relative = None
    if isinstance(pairs := results.get("relative_paths"), Pairs):
        relative = {entry.label: str(entry.value) for entry in pairs}
    for entry in results["parameters"]:
        is_path = entry.label in PATHS and isinstance(entry.value, str)
        yield entry._replace(value=located(entry.value, folder, relative)) if is_path else entry


def check_format(number: object) -> None:
    """Refuse results in a format that this release does not know."""
    if str(number) != str(RESULTS_FORMAT):
        raise ValueError(f"format must be {RESULTS_FORMAT}; was this written by a later rmfs?")


def _json(text: str) -> Any:
    def pairs(items: list[tuple[str, Any]]) -> Pairs:
        return Pairs(Entry("", label, value) for label, value in items)

    try:
        return json.loads(
            text, object_pairs_hook=pairs, parse_int=str, parse_float=str, parse_constant=str
        )
    except RecursionError:
        raise ValueError("it is nested too deeply; a parameter is a number, text or list") from None


def _yaml(text: str) -> Any:
    # YAML forbids tabs after a colon or at a line's end, where people do put them,
    # and takes a pasted no-break space for a letter.
    text = re.sub(r"(?<=\S)[ ]*\t[ \t]*", " ", text.replace("\xa0", " "))
    try:
        _check_size(text)
        roots = [root for root in yaml.compose_all(text, yaml.SafeLoader) if root.value]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        place = f" at line {mark.line + 1}" if mark else ""
        hint = f"; {_BACKSLASHES}" if "escape" in problem else ""
        raise ValueError(f"it is not valid YAML or JSON{place}: {problem}{hint}") from None
    except _TooLargeError:
        raise
    except (ValueError, OverflowError):  # from chr(), inside the parser
        raise ValueError(f"it has a \\U that is no character; {_BACKSLASHES}") from None
    if len(roots) > 1:
        raise ValueError("it holds several documents; use a table for several scenarios")
    return _value(roots[0], [MOST_ITEMS], 0) if roots else None


def _check_size(text: str) -> None:
    depth = 0
    for count, event in enumerate(yaml.parse(text, yaml.SafeLoader)):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        _check_limits(depth, MOST_ITEMS - count)


def _check_limits(depth: int, items_left: int) -> None:
    if depth > DEEPEST:
        raise _TooLargeError("it is nested too deeply; a parameter is a number, text or list")
    if items_left < 0:
        raise _TooLargeError(f"it holds more than {MOST_ITEMS:,} items")


def _value(node: yaml.Node, items_left: list[int], depth: int) -> Any:
    items_left[0] -= 1
    _check_limits(depth, items_left[0])  # again, since aliases can multiply what was written
    kind = node.tag.removeprefix("tag:yaml.org,2002:")
    if kind not in ("map", "seq", "str", "int", "float", "bool", "null", "timestamp", "value"):
        raise ValueError(f"line {node.start_mark.line + 1} has {kind!r}, not a plain value")
    if isinstance(node, yaml.MappingNode):
        return Pairs(
            Entry(
                f"line {key.start_mark.line + 1}",
                key.value if isinstance(key, yaml.ScalarNode) else "[...]",
                _value(value, items_left, depth + 1),
            )
            for key, value in node.value
        )
    if isinstance(node, yaml.SequenceNode):
        return [_value(item, items_left, depth + 1) for item in node.value]
    return None if kind == "null" else node.value
