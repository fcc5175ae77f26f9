"""The index of figures/, made from the captions that the notebooks store."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rmfs_lib._files import write_whole
from rmfs_lib.runner import notebooks

FIGURES = Path(__file__).parents[1] / "figures"
INDEX = FIGURES / "README.md"
HEAD = """# Figures

Every figure of the notebooks, with its caption. A CSV holds each point of its figure's curves, and
not the rings and levels that label them. Diagrams have none.
`make refresh` writes this page from the notebooks."""
LABEL = re.compile(r"\*\*(Figure \d+ of the paper|Figure \d+\.\d+)\.?\*\*")


class Figure(NamedTuple):
    notebook: Path
    title: str
    name: str = ""  # of its files
    caption: str = ""

    @property
    def label(self) -> str:
        """Such as "Figure 6.2" or "Figure 6 of the paper", if the caption begins with one."""
        found = LABEL.match(self.caption)
        return found[1] if found else ""

    @property
    def is_the_papers(self) -> bool:
        return self.label.endswith("of the paper")

    def files(self) -> list[Path]:
        paths = (FIGURES / f"{self.name}.{kind}" for kind in ("png", "svg", "gif", "csv"))
        return [path for path in paths if path.exists()]


def figures(notebook: Path) -> Iterator[Figure]:
    """Each picture or film among its outputs, with the caption that follows it, if one does."""
    for cell in notebooks.read(notebook).cells:
        outputs = [output for output in cell.get("outputs", []) if "data" in output]
        for output, following in zip(outputs, [*outputs[1:], None], strict=False):
            if "image/png" in output.data or output.data.get("text/html", "").startswith("<img"):
                title = " ".join(output.data["text/plain"].split())
                if following and "caption_of" in following.metadata:
                    caption = following.data["text/markdown"]
                    yield Figure(notebook, title, following.metadata.caption_of, caption)
                else:
                    yield Figure(notebook, title)


def text() -> str:
    """The paper's figures, and then ours, notebook by notebook."""
    saved = [figure for path in notebooks.shipped() for figure in figures(path) if figure.name]
    papers = sorted((x for x in saved if x.is_the_papers), key=lambda figure: figure.label)
    ours = [figure for figure in saved if not figure.is_the_papers]
    parts = [HEAD, "## The paper's figures", *map(_entry, papers)]
    parts += ["## Our figures", *map(_entry, ours)]
    return "\n\n".join(parts) + "\n"


def update() -> None:
    write_whole(INDEX, text().encode())


def _entry(figure: Figure) -> str:
    title = re.sub(r"^Figure \d+\. ", "", figure.title)
    number = figure.label.removesuffix(" of the paper")
    heading = f"{number}. {title}" if number else title
    caption = figure.caption if figure.is_the_papers else LABEL.sub("", figure.caption, 1).strip()
    caption = re.sub(r"\]\((\w+\.ipynb)", r"](../notebooks/\1", caption)
    notebook = figure.notebook.name
    links = [f"[Notebook {notebook.partition('_')[0]}](../notebooks/{notebook})"]
    links += [f"[{path.name}]({path.name})" for path in figure.files()]
    return f"### {heading}\n\n{caption}\n\n{' · '.join(links)}"
