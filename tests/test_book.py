"""The book: what its pages hold, and how a browser shows them."""

import ast
import fcntl
import inspect
import json
import os
import pkgutil
import re
import warnings
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

import rmfs_lib as rmfs
from rmfs_lib.runner import notebooks
from tests import browser, links
from tools import figure_index, site

PHONE, DESKTOP = 360, 1280  # pixels: the narrowest of each that the book is made for
# Between them, these have code in each kind of box.
CODE_PAGES = ("widest", "docs/library", "notebooks/00a_primer", "notebooks/13_assignment")
each_notebook = pytest.mark.parametrize("path", notebooks.shipped(), ids=lambda path: path.stem)

# Two more pages: the widest formulas that the book promises to fit, and faults that must be found.
WIDEST = [
    r"\rule{21em}{1ex}",
    r"\rule{18.5em}{1ex} \tag{10}",
    r"\begin{aligned} & \rule{18.5em}{1ex} \\ & x \end{aligned} \tag{2}",
]
BROKEN = [r"\frac{1}", r"\nosuchmacro x"]
TOO_WIDE = [r"\rule{30em}{1ex}", r"\rule{24em}{1ex} \tag{1}"]


def specimen(formulas):
    """A page that has the formulas in its prose, in a theorem and in a solution."""
    plain = "".join(f"$${formula}$$\n\n" for formula in formulas)
    quoted = "> **Theorem 1.1.**\n" + "".join(f">\n> $${formula}$$\n" for formula in formulas)
    folded = f"{site.FOLD}\n\n{plain}```python\n{'x' * 100}\n```\n\n</details>"
    return f"---\norphan: true\n---\n# Specimen\n\n{plain}{quoted}\n{folded}\n"


def once(tmp_path_factory, name, make):
    """A folder that ``make`` fills once in a run, however many workers ask for it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            draft = tmp_path_factory.mktemp(f"{name}_draft")
            make(draft)
            draft.rename(folder)
    return folder


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    def build(folder):
        source = folder / "source"
        site.gather(source)
        (source / "widest.md").write_text(specimen(WIDEST))
        (source / "faulty.md").write_text(specimen(BROKEN + TOO_WIDE) + "\n<hr width=900>\n")
        with warnings.catch_warnings(action="ignore"):
            (folder / "status").write_text(str(site.typeset(source, folder / "html")))

    return once(tmp_path_factory, "book", build) / "html"


def pages(book):
    """Their names, such as "docs/methods"."""
    sources = (book.parent / "source").rglob("*.*")
    names = {path.relative_to(book.parent / "source").with_suffix("") for path in sources}
    return sorted(name.as_posix() for name in names if (book / f"{name}.html").exists())


def article(book, name):
    html = (book / f"{name}.html").read_text(encoding="utf-8")
    return BeautifulSoup(html[html.index("<article") : html.index("</article>")], "html.parser")


def test_it_builds_without_a_warning_and_needs_no_network(book):
    assert (book.parent / "status").read_text() == "0"
    for name in pages(book):
        text = (book / f"{name}.html").read_text(encoding="utf-8")
        assert not re.search(r'<(script|link|img)[^>]+(src|href)="(https?:)?//', text), name


def test_the_reference_has_every_name_that_is_exported_or_that_a_notebook_uses(book):
    documented = {entry["id"] for entry in article(book, "api").select("dt[id]")}
    assert {f"rmfs_lib.{name}" for name in rmfs.__all__} - documented == set()
    for path in notebooks.shipped():
        assert names_used(path) - documented == set(), path.name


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


def test_the_front_page_has_an_outline_with_each_notebooks_question(book):
    outline = article(book, "index").select_one("#outline")
    entries = outline.select("li")
    assert [entry.a["href"] for entry in entries] == [
        f"notebooks/{path.stem}.html" for path in notebooks.shipped()
    ]
    assert all(entry.text.strip().endswith("?") for entry in entries)
    assert len(outline.select("ul")) == len(site.PARTS)


@each_notebook
def test_a_page_folds_and_sets_off_what_it_should(book, path):
    page = article(book, f"notebooks/{path.stem}")
    cells = notebooks.without(notebooks.read(path), "results").cells
    assert "Stored for read_results" not in page.text
    tags = [cell.metadata.get("tags", []) for cell in cells]
    solutions = sum("exercise" in each for each in tags)
    if path.name.startswith("13"):
        solutions = 6 + 1  # the questions, and the key
    assert len(page.select("details.solution")) == solutions
    assert len(page.find_all("summary", string=re.compile("[Ss]olution"))) == solutions
    assert not page.select("details[open], details.solution :is(h2, h3, details.solution)")

    code = page.select(".cell_input")
    assert "figure_dir = None" in code[0].text and "Lesson(globals())" in code[1].text
    own = [each for cell, each in zip(cells, tags, strict=True) if cell.cell_type == "code"][2:]
    wanted = [True, True] + ["hide-input" in each or path.name[:2] == site.REPORT for each in own]
    assert [bool(cell.find_parent("details", class_="hide")) for cell in code] == wanted

    quotes = links.rendered(path).select("blockquote > p:first-child > strong:first-child")
    results = [name for name in quotes if re.search(r"^\w+ \d+\.\d", name.text)]
    assert len(page.select("blockquote.result")) == len(results)
    captions = [figure for figure in figure_index.figures(path) if figure.caption]
    assert len(page.select("div.figure-caption > p:first-child")) == len(captions)

    for listing in page.select("pre, code, script"):
        listing.clear()
    assert not re.findall(r".*\$.*", page.get_text())  # mathematics left as it was typed


@each_notebook
def test_no_computed_sentence_shows_twice(path):
    code = [cell for cell in site.for_reading(path).cells if cell.cell_type == "code"]
    shown = [
        c.source for c in code if not {"hide-input", "solution"} & {*c.metadata.get("tags", [])}
    ]
    assert [source for source in shown if re.search(r"\bsay\(|\bcaption=", source)] == []


@pytest.fixture(scope="module")
def seen(request, tmp_path_factory):
    """For each question in book.js, the pages on which the browser finds something, and what."""
    if not browser.find():
        give_up = pytest.fail if os.environ.get("RMFS_REQUIRE_BROWSER") else pytest.skip
        give_up("no browser on the PATH: install Chromium (apt install chromium) or Google Chrome")
    book = request.getfixturevalue("book")

    def look(folder):
        script = Path(__file__).with_name("book.js").read_text(encoding="utf-8")
        listings = [name for name in pages(book) if name.startswith("rmfs_lib/")]
        alike = sorted(listings, key=len)[:-1]  # the one with the longest title stands for them
        found = {}
        with browser.tab(tmp_path_factory.mktemp("profile")) as tab:
            tab.call("Network.enable")
            tab.call("Network.setBlockedURLs", urls=["*fontawesome*", "*search*.js"])  # slow
            for name in (name for name in pages(book) if name not in alike):
                tab.resize(PHONE, 100)
                tab.open(book / f"{name}.html")
                tab.evaluate(script)
                questions = ("brokenFormulas", "pageOverflow", "wideFormulas")
                found[name] = {question: tab.evaluate(f"{question}()") for question in questions}
                if name in CODE_PAGES:
                    tab.resize(DESKTOP, 100)
                    found[name]["narrowCode"] = tab.evaluate("narrowCode()")
        (folder / "found.json").write_text(json.dumps(found))

    found = json.loads((once(tmp_path_factory, "seen", look) / "found.json").read_text())
    return lambda question: {
        name: page[question] for name, page in found.items() if page.get(question)
    }


def test_every_formula_is_typeset(seen):
    broken = seen("brokenFormulas")
    assert [text.rpartition(": ")[2] for text in broken.pop("faulty")] == BROKEN * 3
    assert broken == {}


def test_no_page_scrolls_sideways_on_a_phone(seen):
    overflow = seen("pageOverflow")
    assert overflow.pop("faulty") > 0
    assert overflow == {}


def test_the_formulas_of_the_prose_fit_a_phone(seen):
    wide = seen("wideFormulas")
    assert wide.pop("faulty") == TOO_WIDE * 3
    assert wide == {}


def test_code_of_100_characters_fits_a_desktop(seen, book):
    assert set(CODE_PAGES) <= set(pages(book))
    assert seen("narrowCode") == {}
