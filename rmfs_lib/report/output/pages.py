"""The files that a planner forwards: complete in themselves, and with users' text kept as text."""

import base64
import csv
import functools
import io
import warnings
from collections.abc import Iterable, Sequence

import jinja2
import numpy as np
from nbconvert import HTMLExporter
from nbformat import NotebookNode
from nbformat.v4 import new_output

from rmfs_lib.methods.stability import fleet
from rmfs_lib.report import text
from rmfs_lib.report.output import responsive_figures, responsive_tables, summary
from rmfs_lib.report.output.summary import Outcome
from rmfs_lib.runner import notebooks
from rmfs_lib.warehouse import LAYOUTS

_templates = jinja2.Environment(loader=jinja2.PackageLoader(__package__), autoescape=True)
_COLUMNS = ("min_robots", "robots", "turnover", "turnover_p95", "max_orders_per_hour", "too_close")


def report_page(notebook: NotebookNode, title: str) -> bytes:
    """The notebook without its code, and without the cells tagged "not-in-report"."""
    notebook = notebooks.without(notebook, "not-in-report")
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.outputs = _with_pictures(out for out in cell.outputs if out.output_type != "stream")
    with warnings.catch_warnings(action="ignore"):
        body, _ = _exporter().from_notebook_node(notebook)
    page = _templates.get_template("page.html").render(
        title=title, body=responsive_tables.tables(body)
    )
    return page.encode()


@functools.cache  # it compiles its templates
def _exporter() -> HTMLExporter:
    return HTMLExporter(template_name="basic", exclude_input=True, exclude_output_prompt=True)


def _with_pictures(outputs: Iterable[NotebookNode]) -> list[NotebookNode]:
    """Join each figure with its version for a phone, which follows it."""
    joined: list[NotebookNode] = []
    for output in outputs:
        if narrow := output.get("data", {}).get(responsive_figures.MIME):
            wide = joined.pop()
            picture = _templates.get_template("picture.html").render(
                kind="png", wide=wide.data["image/png"], narrow=narrow, **wide.metadata["image/png"]
            )
            output = new_output("display_data", {"text/html": picture})
        joined.append(output)
    return joined


def summary_page(outcomes: Sequence[Outcome], chart: bytes) -> bytes:
    page = _templates.get_template("summary.html").render(
        title="Scenarios side by side",
        outcomes=outcomes,
        days=any(outcome.scenario.operations for outcome in outcomes),
        checked=any(outcome.verdict for outcome in outcomes),
        assumed=any(o.results and o.results.get("assumed") for o in outcomes),
        fleet=fleet,
        phrase=text.phrase,
        duration=text.phrases.duration,
        kind="svg+xml",
        wide=base64.b64encode(chart).decode(),
        narrow=base64.b64encode(summary_chart(outcomes, narrow=True)).decode(),
        width=722,
        alt="Robots needed in each scenario and layout",
    )
    return page.encode()


def summary_table(outcomes: Sequence[Outcome]) -> bytes:
    """CSV with a byte-order mark, without which Excel garbles accents.

    New columns go at the end, since a program may count them.
    """
    content = io.StringIO()
    table = csv.writer(content)
    figures = [f"{layout} {column}" for layout in LAYOUTS for column in _COLUMNS]
    table.writerow(["name", "folder", "recommended", *figures, "error", *summary.DECISION])
    for outcome in outcomes:
        scenario, folder, results, error = outcome
        values = [outcome.plan(k).get(column) for k in LAYOUTS for column in _COLUMNS]
        best = results and results["recommended"]
        row = [scenario.name, results and folder, best, *values, error, *outcome.decision()]
        table.writerow(map(_inert, row))
    return content.getvalue().encode("utf-8-sig")


def summary_chart(outcomes: Sequence[Outcome], narrow: bool = False) -> bytes:
    """An SVG whose text the browser draws, so that a name can be in any script."""
    import matplotlib as mpl  # a single report does without

    from rmfs_lib import plots
    from rmfs_lib.plots import export

    plots.use_style()
    rows = np.arange(len(outcomes))
    figure, ax = plots.panels("Robots needed to meet the target", height=1.3 + 0.5 * len(rows))
    for rank, (shift, strength) in enumerate([(-0.2, 1), (0.2, 0.35)]):  # the own layout is bold
        layouts = [outcome.layouts[rank] for outcome in outcomes]
        plans = [outcome.plan(outcome.layouts[rank]) for outcome in outcomes]
        colours = [(plots.COLOUR[layout], strength) for layout in layouts]
        fleets = [plan.get("robots") or 0 for plan in plans]
        bars = ax.barh(rows + shift, fleets, 0.38, color=colours)
        labels = [text.phrase("bar_label", *pair) for pair in zip(layouts, plans, strict=True)]
        ax.bar_label(bars, labels, padding=3, size=8.5, color=plots.GREY if rank else "black")
    names = [o.scenario.name for o in outcomes]
    ax.set_yticks(rows, [n if len(n) < 33 else f"{n[:30]}…" for n in names], parse_math=False)
    right = max((1.65 if narrow else 1.2) * ax.get_xlim()[1], 1)
    ax.set(xlabel="Robots", xlim=(0, right), ylim=(len(rows) - 0.5, -0.5))
    ax.locator_params(axis="x", integer=True)
    ax.grid(axis="y", visible=False)
    with mpl.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings(action="ignore"):
        image = export.svg(responsive_figures.narrow(figure) if narrow else figure)
    return image.replace(b"'DejaVu Sans'", b"'DejaVu Sans', Verdana, sans-serif")


def _inert(value: object) -> object:
    """A spreadsheet would run a text that starts like a formula."""
    formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@"))
    return f"'{value}" if formula else value
