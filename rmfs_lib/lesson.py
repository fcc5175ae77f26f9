"""What every notebook needs: checked parameters, computed sentences, figures, stored results."""

import ast
import base64
import html
import json
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from rmfs_lib import _progress, checks
from rmfs_lib.plots import export, sameness, use_style
from rmfs_lib.reading.text import listed
from rmfs_lib.warehouse import Warehouse

INJECTED = "# Parameters\n"  # how papermill begins the cell that it adds

after_figure: list[Callable[[Figure], None]] = []  # hooks, called with each figure once it is shown


class Lesson:
    """A running notebook. Create it, from ``globals()``, right after the parameters cell.

    Figures reach the disk only if the notebook's ``figure_dir`` names a folder, so a run with
    other numbers cannot replace the published ones by accident.

    Raises:
        ValueError: If papermill was given a parameter that the notebook does not have.
    """

    def __init__(self, namespace: Mapping[str, Any]) -> None:
        check_injected_names(namespace.get("In", []))
        folder = namespace.get("figure_dir")
        if not isinstance(folder, str | Path | None):
            raise ValueError(f"figure_dir must be a folder's path, not {checks.quote(folder)}")
        self.figure_dir = Path(folder) if folder else None
        self._namespace = namespace
        use_style()
        _progress.hide()
        pd.set_option("display.max_colwidth", 100, "display.max_columns", 30, "display.width", 160)

    @property
    def warehouse_parameters(self) -> dict[str, Any]:
        """The notebook's variables that are fields of a ``Warehouse``, but for its layout."""
        names = [name for name in Warehouse.model_fields if name in self._namespace]
        return {name: listed(self._namespace[name]) for name in names if name != "layout"}

    def store(self, **results: object) -> None:
        """Keep these results in the notebook, with its ``parameters``, for ``read_results``.

        They are stored as JSON: a key becomes text, a Series a mapping, and NaN becomes None.
        """
        cells = [cell for cell in self._namespace.get("In", []) if not cell.startswith(INJECTED)]
        declared = {x for names in map(_assigned, cells) if "figure_dir" in names for x in names}
        names = sorted(declared.intersection(self._namespace) - {"figure_dir"})
        parameters = {name: listed(self._namespace[name]) for name in names}
        content = _as_json({"parameters": parameters} | results)
        text = f"Stored for read_results: {', '.join(content)}"
        display({"application/json": content, "text/plain": text}, raw=True)

    def show(self, figure: Figure, name: str | None = None, caption: str = "") -> None:
        """Display a figure above its caption, which is Markdown.

        It is saved under ``name`` if there is a ``figure_dir``.
        """
        summary = sameness.summary(sameness.artists(figure))
        if name and self.figure_dir:
            export.save(figure, self.figure_dir, name, summary)
        title = figure.get_suptitle()
        image = base64.b64encode(export.png(figure, 130, summary)).decode()
        look = {"width": round(figure.get_figwidth() * 95), "alt": title}
        display({"image/png": image, "text/plain": title}, metadata={"image/png": look}, raw=True)
        for hook in after_figure:
            hook(figure)
        _display_caption(caption, name)

    def play(self, gif: bytes, name: str, description: str, caption: str = "") -> None:
        """Display a film, and save it like a figure."""
        if self.figure_dir:
            export.update(self.figure_dir, {f"{name}.gif": gif})
        # As HTML, since nbconvert drops an output of type image/gif.
        source = f"data:image/gif;base64,{base64.b64encode(gif).decode()}"
        markup = f'<img src="{source}" width="722" alt="{html.escape(description)}">'
        display({"text/html": markup, "text/plain": description}, raw=True)
        _display_caption(caption, name)


def _as_json(value: Any) -> Any:
    if isinstance(value, Mapping | pd.Series | pd.DataFrame):
        return {str(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_as_json(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, np.generic):
        return value.item()
    return str(value) if isinstance(value, Path) else value


def _display_caption(caption: str, name: str | None) -> None:
    """The metadata lets a book keep it with its figure, and an index find the figure's files."""
    if caption:
        content = {"text/markdown": caption, "text/plain": caption}
        display(content, metadata={"caption_of": name or ""}, raw=True)


def slider(
    draw: Callable[[Any], Figure], label: str, values: Iterable[float], start: float
) -> None:
    """Display a slider over ``values``, and below it the figure that ``draw`` makes of each."""
    import ipywidgets as widgets

    control = widgets.SelectionSlider(
        options=[(f"{value:g}", value) for value in sorted({*values, start})],
        value=start,
        description=label,
        continuous_update=False,
        style={"description_width": "initial"},
        layout={"width": "min(100%, 600px)"},
    )
    image = widgets.Image(format="png", layout={"width": "min(100%, 722px)"})

    def redraw(_: object = None) -> None:
        image.value = export.png(draw(control.value), 130)

    control.observe(redraw, "value")
    redraw()
    live = widgets.VBox([control, image])._repr_mimebundle_()
    display(live | {"text/plain": f"Run this cell in JupyterLab for a slider: {label}"}, raw=True)


def say(markdown: str) -> None:
    """Display prose. Sentences that hold a result are written this way, so they cannot go stale."""
    if markdown:
        display({"text/markdown": markdown, "text/plain": markdown}, raw=True)


@contextmanager
def cautions() -> Iterator[None]:
    """Display the warnings of the code inside as one sentence, which quotes the first."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    if caught:
        say(f"**Caution:** {caught[0].message}.")


def counted(number: int, noun: str) -> str:
    """A number with its noun, for a computed sentence: "1 robot", or "17 robots"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def heading(text: str) -> None:
    """Display a user's text as a title. Markdown would read markup and maths into it."""
    markup = f'<h1 class="tex2jax_ignore mathjax_ignore">{html.escape(text)}</h1>'
    display({"text/html": markup, "text/plain": text}, raw=True)


def data(results: Mapping[str, object]) -> None:
    """Display results that a program reads back from the executed notebook."""
    display(
        {
            "application/json": results,
            "text/plain": json.dumps(results, indent=2, ensure_ascii=False),
        },
        raw=True,
    )


def check_injected_names(cells: Sequence[str]) -> None:
    """Refuse a misspelt parameter, which papermill itself lets pass with a warning.

    ``cells`` are the sources run so far, in any order and any number of times. Parameters are
    declared before papermill's cell first runs, or later by a cell that sets ``figure_dir``.
    """
    declared: dict[str, None] = {}
    injected: list[str] = []
    begun = False
    for source in cells:
        names = _assigned(source)
        if declared and source.startswith(INJECTED):
            injected, begun = names, True
        elif not begun or "figure_dir" in names:
            declared |= dict.fromkeys(names)
            injected = []
    for name in injected:
        if name not in declared:
            hint = checks.suggestion(name, declared)
            raise ValueError(f"unknown parameter {name!r}; {hint} (the first cell lists them all)")


def _assigned(source: str) -> list[str]:
    try:
        statements = ast.parse(source).body
    except SyntaxError:  # the history keeps cells that failed, too
        return []
    targets: list[ast.expr] = []
    for statement in statements:
        if isinstance(statement, ast.Assign):
            targets += statement.targets
        elif isinstance(statement, ast.AnnAssign):
            targets.append(statement.target)
    return [ast.unparse(target) for target in targets]
