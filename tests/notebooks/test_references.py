"""What the notebooks refer to exists: works in the bibliography, and each other's headings."""

import re

import pytest

from rmfs_lib.runner import notebooks
from tests.cases import ROOT

BIBLIOGRAPHY = (ROOT / "docs" / "bibliography.md").read_text(encoding="utf-8")
WORKS = re.findall(r"^\| ([^|]+ \(\d{4}\w?\)) \| \S.+ \| \S.+ \|$", BIBLIOGRAPHY, re.MULTILINE)


def prose(path):
    """The sources, with each linked "Neuts, 1981" written as "Neuts (1981)"."""
    text = "\n".join(cell.source for cell in notebooks.read(path).cells)
    return re.sub(r", (\d{4}\w?)\]\(", r" (\1)](", text)


@pytest.mark.parametrize("path", notebooks.shipped(), ids=lambda path: path.stem)
def test_each_cited_work_is_in_the_bibliography(path):
    text = prose(path)
    linked = re.findall(r"\[([^\]]*\d{4}[^\]]*)\]\(\.\./docs/bibliography\.md\)", text)
    assert set(linked) - set(WORKS) == set()
    for ending in re.findall(r"(?:[A-Z]\w+|\w+ et al\.) \((?:19|20)\d\d\w?\)", text):
        assert any(work.endswith(ending) for work in WORKS), ending


def test_the_bibliography_lists_each_work_once_and_only_if_it_is_cited():
    assert len(set(WORKS)) == len(WORKS) == BIBLIOGRAPHY.count("\n| ") - 1
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    texts = [page.read_text(encoding="utf-8") for page in pages if page.stem != "bibliography"]
    text = re.sub(r"[()]", "", " ".join([*texts, *map(prose, notebooks.shipped())]))
    assert [work for work in WORKS if re.sub(r"[()]", "", work) not in text] == []


def test_the_guide_to_the_paper_names_headings_that_exist():
    places = re.findall(r"\]\((\w+\.ipynb)\)((?:,? “[^”]+”)+)", prose(notebooks.find("00")))
    assert len(places) > 20
    for name, quoted in places:
        headings = re.findall(r"^#+ (.*)", prose(ROOT / "notebooks" / name), re.MULTILINE)
        assert set(re.findall(r"“(.*?)”", quoted)) - set(headings) == set(), name


@pytest.mark.parametrize("number", ["01", "02", "03", "04", "05", "06", "07"])
def test_a_notebook_on_the_paper_and_its_file_name_each_other(number):
    linked = re.findall(r"\]\(\.\./(rmfs_lib/paper/\w+\.py)\)", prose(notebooks.find(number)))
    assert linked
    for file in linked:
        assert f"Notebook {number}" in (ROOT / file).read_text(encoding="utf-8"), file
