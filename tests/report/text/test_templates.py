"""The report's sentences, without a kernel."""

import functools
import re

import jinja2
import pytest

import rmfs_lib as rmfs
from rmfs_lib import report
from rmfs_lib.report import text
from tests.cases import ROOT

PARTS = [path.stem for path in (ROOT / "rmfs_lib/report/text/templates").glob("*.md")]
SMALL = {"pick_stations": 1, "orders_per_hour": 110, "target_turnover": 100}
CASES = {
    "steady": SMALL,
    "unstable": SMALL | {"robots": 2, "pods_per_order": 1.2, "target_turnover": 130},
    "owned": SMALL | {"robots": 7, "pods_per_order": 1.5, "target_turnover": 105},
    "night": SMALL | {"open_stations": "06:00=1; 22:00=0", "target_turnover": "30 min"},
    "regrouped": {"replenishment_share": 0, "robot_cost": 1, "picker_cost": 9, "station_cost": 1},
    "overloaded": SMALL | {"pick_time": 40, "target_turnover": 200},
    "unreachable": SMALL | {"target_turnover": 50},
    "priced": SMALL | {"pick_time": 40, "target_turnover": 200, "robot_cost": 9},
    "shifts": {
        "profile": "08:00=30; 12:00=220; 13:00=30; 18:00=0",
        "open_stations": "08:00=2; 19:00=0",
        "target_quantile": "90%",
        "target_turnover": 300,
        "dispatch": "shortest-queue",
        "pick_shares": "0.5, 0.5",
        "robots": 4,
    },
    "drawn": {"floor_plan": ROOT / "examples/floors/hall.txt", "orders_per_hour": 60, "robots": 40},
    "crowded": {
        "floor_plan": ROOT / "examples/floors/hall.txt",
        "orders_per_hour": 500,
        "target_turnover": 200,
        "demand_margin": 0,
        "robots": 40,
    },
    "trucks": {
        "orders_per_hour": 25,
        "working_days": "Mon-Fri",
        "cutoffs": "04:00=05:00; 16:00=18:00",
        "target_quantile": "90%",
        "pod_coverage": "0.05%",
        "robots": 2,
    },
    "no truck": {
        "orders_per_hour": 20,
        "open_stations": "08:00=1; 17:00=0",
        "cutoffs": "20:00=22:00",
    },
    "uneven": {
        "orders_per_hour": 40,
        "working_days": "Mon-Fri",
        "cutoffs": "01:00=02:00",
        "order_sizes": "1=0.5; 3=0.5",
        "pod_coverage": "1%",
        "dispatch": "random",
    },
    "weekend": {"orders_per_hour": 20, "working_days": "Mon-Sat", "target_turnover": "3 h"},
    "both": SMALL | {"orders_per_hour": 30, "cutoffs": "16:00=16:00"},
    "rectangle": SMALL | {"length": 30, "width": 20, "speed": 1, "demand_margin": 0},
}


@functools.cache
def study(case):
    return report.study(**CASES[case])


@pytest.mark.parametrize("case", CASES)
def test_every_part_is_clean_prose(case):
    for part in PARTS:
        said = study(case).text(part)
        assert not re.search(r"[{}]|None|  | [,.;:]|\.\.|\*\* \*\*", said), said
        assert all(line.endswith((".", ":")) for line in said.splitlines() if line), said


@pytest.mark.parametrize(
    ("case", "part", "words"),
    [
        ("steady", "answer", "**5 robots** will handle 110 orders an hour with a mean turnover"),
        ("steady", "key_points", "With combi-stations, 5 robots would do too."),
        ("steady", "stations", "beyond 360 orders an hour, however many robots there are."),
        (
            "unstable",
            "answer",
            "**Your fleet of 2 is not enough.** It is 4 robots short: it cannot",
        ),
        ("owned", "answer", "**Your fleet of 7 is enough for single pods**, and the smallest that"),
        ("owned", "answer", "For whole orders, today's demand takes about **"),
        ("night", "answer", "Too many orders arrive while it is closed."),
        ("night", "key_points", "33.3% of the orders arrive while all stations are closed"),
        ("night", "options", "Open for longer"),
        ("regrouped", "key_points", "1 picking station with 2 pickers (as many as now)"),
        ("drawn", "key_points", "With combi-stations and 2 more replenishers,"),
        ("unstable", "assumptions", "A whole order is taken to have 1 or 2 pods"),
        ("overloaded", "answer", "> **No fleet** can handle"),
        ("overloaded", "key_points", "Picking is overloaded: the demand is 122% of"),
        ("unreachable", "options", "No change of staff, stations or dispatch was found to do."),
        ("priced", "options", "Without `picker_cost`"),
        ("shifts", "answer", "490 orders a day with 90% of the orders picked within 5\xa0min"),
        ("shifts", "answer", "It is 3 robots short: 5"),
        ("shifts", "key_points", "falls short for orders that arrive from 12:00"),
        ("shifts", "assumptions", "So **`pick_shares` plays no part**."),
        ("crowded", "key_points", "Congestion that heavy is a guess."),
        ("drawn", "assumed", "and the robot's from RAWSim-O:"),
        ("rectangle", "assumptions", "that makes 17 s to a pod"),  # (30 + 20) / 3 metres
    ],
)
def test_a_part_says(case, part, words):
    assert words in study(case).text(part)


def test_a_part_that_does_not_apply_is_empty():
    assert [study("steady").text(part) for part in ("floor", "hours", "other_days")] == [""] * 3
    assert study("steady").table("steady").empty and study("steady").table("options").empty


def test_a_study_without_a_fleet_has_empty_details():
    none = study("unreachable")
    assert (none.room("combi"), none.limit, none.effects, none.focus) == (None, None, [], None)


def test_markdown_that_needs_its_line_breaks_keeps_them(monkeypatch):
    template = "## Title\nOne\n  line\n.\n1. a\n2. b\n\n| x |\n|---|"
    monkeypatch.setattr(text._templates, "loader", jinja2.DictLoader({"new.md": template}))
    assert study("steady").text("new") == "## Title\nOne line.\n1. a\n2. b\n\n| x |\n|---|"


def test_an_unknown_part_is_refused_with_a_suggestion():
    with pytest.raises(ValueError, match="did you mean 'answer'"):
        study("steady").text("answers")
    with pytest.raises(ValueError, match="did you mean 'layouts'"):
        study("steady").table("layout")


def test_the_terminal_leads_with_the_own_layout():
    results = report.study(**SMALL, layout="combi", robots=2).results()
    (line,) = text.lines("terminal", results)
    assert line.startswith("combi, a fleet of 5 (") and "your 2: cannot keep up; two-st" in line


def test_cutoffs_are_the_target_and_the_page_names_the_one_that_falls_short():
    trucks = study("trucks")
    scenario, plan = trucks.scenario, trucks.own
    sizing = rmfs.size_fleet(plan.network, quantile=0.9, operations=scenario.operations)
    assert plan.robots == sizing.robots and "target_turnover" not in trucks.assumed
    assert "90% of the orders picked in time for their cut-off" in trucks.text("answer")
    assert trucks.text("key_points").count("of the orders for Monday's 04:00 cut-off") == 2
    assert "no pile-on" not in trucks.text("key_points")
    assert trucks.table("week").shape == (5, 2)
    entry = trucks.results()["layouts"]["two-station"]
    assert entry["on_time"] == entry["made_cutoffs"] >= 0.9 > entry["by_cutoff"][0]["on_time"]
    assert entry["lines_per_visit"] > 1 and len(entry["by_weekday"]) == 7
    assert "pod_coverage" in [effect.input for effect in trucks.effects]


def test_beside_a_turnover_time_the_cutoffs_are_only_reported():
    assert "at most 100\N{NO-BREAK SPACE}s" in study("both").text("answer")
    assert "leave out `target_turnover`" in study("both").text("key_points")


def test_a_site_that_is_closed_too_often_is_told_of_cutoffs():
    assert "give `cutoffs`" in study("night").text("options")
    assert "move the cut-offs" in study("no truck").text("options")
    assert "target_quantile" in study("no truck").assumed


def test_only_a_long_backlog_is_told_that_it_was_assumed_to_have_no_pile_on():
    said = study("weekend").text("key_points")
    assert "no pile-on" in said and "may be much smaller" in said
    assert study("weekend").results()["may_gain_from_pile_on"] is True
    assert "pile-on" not in study("steady").text("key_points") + study("steady").text("answer")


def test_random_dispatch_is_named_where_pile_on_can_load_the_stations_unevenly():
    assert "Try `dispatch: shortest-queue`" in study("uneven").text("key_points")
    assert "`dispatch" not in study("no truck").text("key_points")
