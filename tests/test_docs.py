"""The manual says what the code does."""

import ast
import doctest
import re

import pytest
from bs4 import BeautifulSoup

import rmfs_lib as rmfs
from rmfs_lib.report.inputs.scenario import ALL_PARAMETERS, Scenario
from rmfs_lib.runner import notebooks
from tests.cases import ROOT
from tools import site


def test_the_page_of_parameters_equals_the_code():
    def row(name, default, unit, meaning):
        shown = "" if default is None else default if isinstance(default, str) else f"{default:g}"
        return [f"`{name}`", unit, shown, meaning]

    lines = (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8").splitlines()
    listed = [[x.strip() for x in line.split("|")[1:-1]] for line in lines if line[:3] == "| `"]
    assert listed == [row(name, *parameter) for name, parameter in ALL_PARAMETERS.items()]


def test_notebook_12_has_every_parameter_with_its_default():
    cells = notebooks.read(notebooks.find("12")).cells
    source = next(cell.source for cell in cells if cell.metadata.get("tags") == ["parameters"])
    values = {line.targets[0].id: line.value.value for line in ast.parse(source).body}
    del values["figure_dir"]
    assert set(values) == set(ALL_PARAMETERS)
    assert Scenario.of(values).parameters() == Scenario.of({}).parameters()


def test_the_library_examples_run():
    text = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(examples, {}, "library.md", None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert tried and not failed


@pytest.mark.parametrize("name", rmfs.__all__)
def test_each_public_name_is_in_the_reference(name):
    assert re.search(rf":: {name}\b", (ROOT / "site" / "api.rst").read_text(encoding="utf-8"))


@pytest.mark.filterwarnings("ignore")
def test_the_book_builds_without_a_warning_reads_well_and_needs_no_network(tmp_path):
    assert site.build(tmp_path) == 0
    for page in [*tmp_path.glob("*.html"), *tmp_path.glob("[dn]o*/*.html")]:
        text = page.read_text(encoding="utf-8")
        assert not re.search(r'<(script|link|img)[^>]+(src|href)="(https?:)?//', text), page.name
    for path in notebooks.shipped():
        html = (tmp_path / "notebooks" / f"{path.stem}.html").read_text(encoding="utf-8")
        assert_folded_and_typeset(BeautifulSoup(html, "html.parser").article, path)


def assert_folded_and_typeset(page, path):
    tags = [cell.metadata.get("tags", []) for cell in notebooks.read(path).cells]
    solutions = sum("exercise" in each for each in tags)
    if path.name.startswith("13"):
        solutions = 6 + 1  # the questions, and the key
    assert len(page.select("details.solution")) == solutions, path.name
    assert len(page.find_all("summary", string=re.compile("[Ss]olution"))) == solutions, path.name
    assert not page.select("details[open], details.solution :is(h2, h3, details.solution)")
    hidden = sum("hide-input" in each for each in tags)
    assert len(page.select("details.hide .cell_input")) == hidden, path.name
    for code in page.select("pre, code, script"):
        code.clear()
    assert not re.findall(r".*\$.*", page.get_text()), path.name  # mathematics left as it was typed
