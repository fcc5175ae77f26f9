"""The report's sentences, from the Jinja templates in ``templates/``.

Each ``.md`` file there is one part of the page, and gets the ``study``. ``phrases.txt`` has the
shorter pieces, as macros, which results.json, the summary and the terminal use too. A template's
line breaks count only in lists and tables, around headings, and at an empty line.
"""

import re
from typing import Any

import jinja2

from rmfs_lib import checks
from rmfs_lib.report.text import phrases
from rmfs_lib.report.text.phrases import sentence

__all__ = ["lines", "phrase", "render", "sentence"]

_OWN_LINE = re.compile(r"(-|#+|\d\.) |\|")  # a list item, a heading or a table's row
_PUNCTUATION = re.compile(r"[,.;:]( |$)")

_templates = jinja2.Environment(
    loader=jinja2.PackageLoader(__name__),
    extensions=["jinja2.ext.do"],
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)
_templates.globals |= vars(phrases)
_templates.filters["n"] = lambda value, form=",": format(value, form)
_templates.filters["named"] = phrases.named


def render(part: str, study: Any) -> str:
    """One part of the page, as Markdown."""
    parts = [name.removesuffix(".md") for name in _templates.list_templates(["md"])]
    if part not in parts:
        raise ValueError(f"unknown part {checks.quote(part)}; {checks.suggestion(part, parts)}")
    scenario = study.scenario
    raw = _templates.get_template(f"{part}.md").render(
        study=study,
        scenario=scenario,
        site=scenario.warehouse,
        day=scenario.operations,
        log=scenario.operations and scenario.operations.orders,
        drawn=scenario.floor_plan,
        own=study.own,
        focus=study.plans.get(study.focus),
        target=study.target,
    )
    return "\n\n".join("\n".join(_joined(block)) for block in _blocks(raw))


def phrase(name: str, *arguments: object) -> str:
    """What a macro of ``phrases.txt`` says, on one line."""
    return " ".join(lines(name, *arguments))


def lines(name: str, *arguments: object) -> list[str]:
    """The same, with a line for each of its paragraphs."""
    macro = getattr(_templates.get_template("phrases.txt").module, name)
    return [" ".join(_joined(block)) for block in _blocks(macro(*arguments))]


def _blocks(raw: str) -> list[str]:
    return [block.strip() for block in re.split(r"\n *\n", raw) if block.strip()]


def _joined(block: str) -> list[str]:
    """Its lines, each added to the one before unless Markdown needs the break."""
    joined: list[str] = []
    for line in map(str.strip, block.splitlines()):
        if not joined or _OWN_LINE.match(line) or joined[-1].startswith("#"):
            joined.append(line)
        else:
            joined[-1] += line if _PUNCTUATION.match(line) else f" {line}"
    return joined
