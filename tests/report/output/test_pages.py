"""A table's summary, and what fits a page to a phone, from results that are made up."""

import csv
import html
import io
import re

import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg

from rmfs_lib import plots
from rmfs_lib.report.inputs.scenario import Scenario
from rmfs_lib.report.output import pages, responsive_figures, responsive_tables
from rmfs_lib.report.output.summary import Outcome


def plan(robots, **more):
    figures = {"min_robots": robots and robots - 2, "robots": robots, "too_close": False}
    return figures | {"turnover": 100.0, "bottleneck": "picking"} | more


def row(written, two_station, combi, options=()):
    results = {"layouts": {"two-station": two_station, "combi": combi}, "recommended": "combi"}
    return Outcome(Scenario.of(written), "folder", results | {"options": list(options)})


def option(words, robots, cost=None):
    return {"words": words, "layout": "two-station", "robots": robots, "cost": cost}


ROWS = [
    row(
        {"name": "<b>Built</b>", "robots": 17, "demand_margin": "25%"},
        plan(19, robots_with_margin=27, checked={"verdict": "misses"}),
        plan(18, robots_with_margin=25, checked={"verdict": "meets"}),
    ),
    row(
        {"name": "Overloaded", "orders_per_hour": 800},
        plan(None),
        plan(None),
        [option("1 more picking station", 31), option("2 pickers per station", 30)],
    ),
    row(
        {"name": "Priced", "layout": "combi"},
        plan(40, robots_with_margin=44),
        plan(42, robots_with_margin=None),
        [option("no change", 42, 512_000.0), option("a dearer way", 41, 600_000.0)],
    ),
    Outcome(Scenario.of({"name": "Broken"}), "folder", None, "<oops>"),
]


def test_the_summary_leads_with_each_rows_own_layout():
    page = pages.summary_page(ROWS, pages.summary_chart(ROWS)).decode()
    built, overloaded, priced, broken = page.split("<tbody>")[1:]
    assert re.findall("<b>(.*?)</b>", built) == ["19 robots", "not enough"]
    for words in [html.escape("<b>Built</b>"), "27 robots", "25% more", "combi: 18, 1 fewer"]:
        assert words in built
    assert "picking is the limit" in overloaded
    assert "Remedy: 1 more picking station, with 31 robots" in overloaded and "Or: 2" in overloaded
    assert "<b>42 robots</b>" in priced and "two-station: 40, 2 fewer" in priced
    assert "no fleet" in priced and "512,000 a year" in priced and "dearer" not in priced
    assert "Failed: &lt;oops&gt;" in broken


def test_the_csv_gains_its_columns_at_the_end():
    table = csv.DictReader(io.StringIO(pages.summary_table(ROWS).decode("utf-8-sig")))
    built, overloaded, priced, broken = table
    assert table.fieldnames.index("error") == 15 and built["recommended"] == "combi"
    columns = ["layout", "robots", "robots_with_margin", "checked_robots", "verdict"]
    assert [built[column] for column in columns] == ["two-station", "19", "27", "17", "misses"]
    assert (overloaded["option"], overloaded["option_robots"]) == ("1 more picking station", "31")
    assert (priced["robots"], priced["two-station robots"]) == ("42", "40")
    assert float(priced["option_cost"]) == 512_000 and broken["robots"] == ""


def test_only_a_table_too_wide_for_a_phone_is_stacked():
    slim = pd.DataFrame({"robots": [19], "turnover": ["108.8 ± 0.5"]})
    wide = pd.DataFrame({f'"replenishment" <{n}>': [n] for n in range(4)})
    assert "stacked" not in responsive_tables.tables(slim.to_html())
    marked = responsive_tables.tables(wide.to_html())
    assert "stacked" in marked
    assert 'data-label="&quot;replenishment&quot; &lt;3&gt;">3</td>' in marked


def test_a_paragraph_that_announces_a_table_is_marked():
    page = responsive_tables.tables("<p>One: two.</p><p><strong>From you:</strong></p>")
    assert page == '<p>One: two.</p><p class="lead"><strong>From you:</strong></p>'


def test_a_figure_for_a_phone_keeps_its_text_inside():
    figure, ax = plots.panels("A title that is far too long for one line of a phone's screen")
    ax.barh(["queueing for a replenishment station, and then for more", "idle"], [1, 2], label="a")
    ax.set_xlabel("Robots gained or lost when each of the inputs is ten per cent off")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    canvas = FigureCanvasAgg(responsive_figures.narrow(figure))
    canvas.draw()
    box = figure.get_tightbbox(canvas.get_renderer())
    assert box.x0 >= 0 and box.x1 <= responsive_figures.WIDTH and ax.get_position().width > 0.5
