"""The manual says what the code does."""

import ast
import doctest
import inspect
import pkgutil
import re
import shutil

import pytest
from bs4 import BeautifulSoup

import rmfs_lib as rmfs
from rmfs_lib.report import ALL_PARAMETERS
from rmfs_lib.report.inputs.scenario import Scenario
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


def test_the_recipe_collects_papermill_runs_into_a_table(tmp_path, monkeypatch, capsys):
    text = (ROOT / "docs" / "reports.md").read_text(encoding="utf-8")
    (recipe,) = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    shutil.copy(notebooks.find("12"), tmp_path / "run_468.ipynb")
    monkeypatch.chdir(tmp_path)
    exec(recipe, {})
    assert capsys.readouterr().out.splitlines()[1].split() == ["0", "468.0", "19", "18"]


def test_the_map_names_files_that_exist():
    text = (ROOT / "docs" / "developing.md").read_text(encoding="utf-8")
    paths = re.findall(r"`((?:rmfs_lib|tests|site)/[\w./]*)`", text)
    assert len(paths) > 15 and [path for path in paths if not (ROOT / path).exists()] == []


def names_used(path):
    """What a notebook imports of the library, and of a module, what it takes from it."""
    cells = notebooks.with_solutions(notebooks.read(path)).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    nodes, imported = list(ast.walk(ast.parse(code))), {}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            imported |= {x.asname or x.name: prefix + x.name for x in node.names}
    ours = {alias: name for alias, name in imported.items() if name.startswith("rmfs_lib")}
    used = set(ours.values())
    for node in nodes:
        if isinstance(node, ast.Attribute):
            alias, _, rest = ast.unparse(node).partition(".")
            if alias in ours and "(" not in rest and "[" not in rest:
                used.add(f"{ours[alias]}.{rest}")
    return {name for name in used if is_module(name.rpartition(".")[0]) and not is_module(name)}


def is_module(name):
    return bool(name) and inspect.ismodule(pkgutil.resolve_name(name))


@pytest.mark.filterwarnings("ignore")
def test_the_book_is_complete_reads_well_and_needs_no_network(tmp_path):
    assert site.build(tmp_path) == 0
    for page in [*tmp_path.glob("*.html"), *tmp_path.glob("[dn]o*/*.html")]:
        text = page.read_text(encoding="utf-8")
        assert not re.search(r'<(script|link|img)[^>]+(src|href)="(https?:)?//', text), page.name
    reference = BeautifulSoup((tmp_path / "api.html").read_text(encoding="utf-8"), "html.parser")
    documented = {entry["id"] for entry in reference.select("dt[id]")}
    assert {f"rmfs_lib.{name}" for name in rmfs.__all__} - documented == set()
    for path in notebooks.shipped():
        assert names_used(path) - documented == set(), path.name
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
