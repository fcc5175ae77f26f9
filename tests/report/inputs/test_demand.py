"""A day's parameters mean the same however they are written, and what has no meaning is refused."""

import csv
import json
import re

import numpy as np
import openpyxl
import pytest
import yaml
from papermill.translators import PythonTranslator

from rmfs_lib.cli import main
from rmfs_lib.report.inputs.assumptions import assumed
from rmfs_lib.report.inputs.files import scenarios
from rmfs_lib.report.inputs.scenario import Scenario

SHIFTS = {"00:00": 0, "06:00": 2, "12:30": 1}
TRUCKS = {"11:00": "12:00", "16:00": "18:00"}
LOG = "Order,Ordered at,Packed at\n" + "".join(
    f"{order},01/02/2024 {hour}:10,01/02/2024 {hour + 1}:00\n"
    for order, hour in [("A", 9), ("A", 9), ("B", 14)]
)


def in_every_way(field, text, folder):
    """The value from -p, and from one cell of each kind of file."""
    with (folder / "a.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["name", field], ["A", text]])
    book = openpyxl.Workbook()
    for row in [["name", field], ["A", text]]:
        book.active.append(row)
    book.save(folder / "a.xlsx")
    (folder / "a.json").write_text(json.dumps({field: text}))
    found = [scenarios(None, [(field, text)]), scenarios(folder / "a.json")]
    found += [scenarios(folder / name)[0] for name in ("a.csv", "a.xlsx")]
    return [scenario.parameters()[field] for scenario in found]


@pytest.mark.parametrize(
    ("field", "text", "meant"),
    [
        ("open_stations", "06:00=2; 12:30=1; 00:00=0", SHIFTS),
        ("open_stations", "{06:00: 2, 12:30: 1, 24:00: 0}", SHIFTS),
        ("open_stations", '{"06:00":2,"12:30":1,"00:00":0}', SHIFTS),
        ("open_stations", "6:00=2,12:30=1,0:00=0", SHIFTS),
        ("open_stations", "6 am = 2\n12:30 PM = 1\n12 am = 0\n", SHIFTS),
        ("open_stations", "6h 2; 12h30 1; 0 0", SHIFTS),
        ("open_stations", "06:00:00=2 12:30:00=1 00:00:00=0", SHIFTS),
        ("profile", "06:00=2,5, 18:00=1 200", {"06:00": 2.5, "18:00": 1200}),
        ("profile", ",".join("7" * 24), {f"{hour:02}:00": 7 for hour in range(24)}),
        ("order_sizes", "1=60%; 4=40%", {"1": 0.6, "4": 0.4}),
        ("order_sizes", "1:0,6,4:0,4", {"1": 0.6, "4": 0.4}),
        ("order_sizes", "{1: 0.6, 750: 0.4}", {"1": 0.6, "750": 0.4}),
        ("dispatch", "Shortest queue", "shortest-queue"),
        ("working_days", "Monday to Friday, Sun", "Mon-Fri, Sun"),
        ("working_days", "[Mon, Tue, Wed]", "Mon-Wed"),
        ("cutoffs", "11:00=12:00; 16:00=18:00", TRUCKS),
        ("cutoffs", "{11:00: 12:00, 16:00: 18:00}", TRUCKS),
        ("cutoffs", '{"16:00":"18:00","11:00":"12:00"}', TRUCKS),
        ("cutoffs", "11 am by 12 pm, 4 pm by 6 pm", TRUCKS),
        ("cutoffs", "11:00 -> 12:00\n16:00 → 18:00", TRUCKS),
        ("cutoffs", "11-12, 16h00 – 18h00", TRUCKS),
        ("cutoffs", "24:00=6:00", {"24:00": "06:00"}),
        ("pod_coverage", "1,1%", 0.011),
    ],
)
def test_in_one_cell(field, text, meant, tmp_path):
    assert in_every_way(field, text, tmp_path) == [meant] * 4


@pytest.mark.parametrize(
    "text",
    [
        "open_stations: {6:00: 2, 12:30: 1, 0:00: 0}",
        "open_stations:\n  06:00: 2\n  12:30: 1\n  24:00: 0",
        "open_stations:\n  - 6:00:00: 2\n  - 12:30:00: 1\n  - 00:00:00: 0",
        "open_stations: {6: 2, '12:30': 1, 0: 0}",
    ],
)
def test_yaml_times_here_and_after_papermill(text, tmp_path):
    (path := tmp_path / "day.yaml").write_text(text)
    assert scenarios(path).parameters()["open_stations"] == SHIFTS
    loaded, injected = yaml.safe_load(text), {}
    exec(PythonTranslator.codify(loaded), {}, injected)
    for values in (loaded, injected):
        assert Scenario.of(values).parameters()["open_stations"] == SHIFTS


@pytest.mark.parametrize("text", ["{00:00: 2, 24:00: 0}", "{24:00:00: 0, 0:00: 2}"])
def test_a_timetable_may_give_the_end_of_the_day_too(text):
    for value in (text, yaml.safe_load(text)):
        assert Scenario.of({"open_stations": value}).parameters()["open_stations"] == {"00:00": 2}


@pytest.mark.parametrize("keys", [("600", "1230"), (600, 1230), (800, 1200), ("0", "900")])
def test_a_number_that_may_be_a_time_without_its_colon_is_refused(keys):
    with pytest.raises(ValueError, match=r"or YAML's number for .* with a colon"):
        Scenario.of({"open_stations": dict(zip(keys, (2, 0), strict=True))})


@pytest.mark.parametrize("times", [("6:00", "22:00"), ("06:00", "15:00"), ("10:00", "12:30")])
def test_a_number_that_only_yaml_would_write_is_its_time(times):
    loaded = yaml.safe_load("open_stations: {{{}: 2, {}: 0}}".format(*times))
    found = Scenario.of(loaded).parameters()["open_stations"]
    assert found == {times[0].zfill(5): 2, times[1]: 0}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("open_stations: {1230: 1}", "open_stations needs times of day .* not '1230'"),
        ("open_stations: 12.30=1", "not '12.30'"),
        ("open_stations: 13 pm=1", "not '13 pm'"),
        ("open_stations: 06:00; 12:30", "must be written like .* not '06:00'"),
        ("open_stations: {6:00: 1, 06:00: 2}", "two entries for 06:00"),
        ("open_stations: 06:00=3", "open_stations at 06:00 is 3, but pick_stations is 2"),
        ("open_stations: 06:00=1\npick_shares: [0, 1]", "pick_shares sends nothing"),
        ("profile: 06:00=1,200", "ambiguous"),
        ("profile: {06:00: }", "profile at 06:00 must be"),
        ("profile: [1, 2]", "one for each of 24 hours"),
        ("order_sizes: {1: 0.5}", "sum to 0.5"),
        ("order_sizes: {1.5: 1}", "each size in order_sizes must be a whole"),
        ("dispatch: nearest", "dispatch must be"),
        ("profile: 6=1\norders_per_hour: 468", "line 2: orders_per_hour cannot be given with prof"),
        ("profile: 6=1\npods_per_order: 2", "line 2: pods_per_order cannot .* order_sizes"),
        ("order_sizes: 2=1\npods_per_order: 2", "pods_per_order cannot be given with order_sizes"),
        (
            "order_log: log.csv\norders_per_hour: 468",
            "orders_per_hour cannot be given with order_l",
        ),
        ("order_log: log.csv\nday_first: y\npods_per_order: 2", "pods_per_order=2 would be ign"),
        ("order_log: log.csv\npods_per_order: 0.5", "line 2: pods_per_order must be .* 1 or more"),
        ("order_log: log.csv\npods_per_order: 2\npods_column: false", "line 2: .* pods_column"),
        ("order_log: log.csv\ntime_format: d.m.y", "line 2: time_format must give the date"),
        ("order_log: log.csv\nprofile: 6=1", "line 2: profile cannot be given with order_log"),
        ("order_log: log.csv\nlines_per_pod: [1, 2]", "line 2: lines_per_pod must be a number"),
        ("order_log: lost.csv", "line 1: order_log: there is no file .*lost.csv"),
        ("order_log: [a, b]", "order_log must be the path of a file"),
        ("order_log: log.csv\ntime_column: Ordered at", "order_log: .*day_first"),
        ("order_log: log.csv\norder_column: Job", "order_column='Job' heads no column"),
        ("order_log: log.csv\nday_first: perhaps", "day_first must be yes or no"),
        ("order_log: log.csv\ntimezone: Berlin", "line 2: timezone must .* 'Europe/Berlin'"),
        ("order_log: log.csv\nfirst_day: May", "line 2: first_day must be a date"),
        ("timezone: UTC", "would be ignored; give order_log too"),
        ("lines_per_pod: 2", "lines_per_pod=2.0 would be ignored; give order_log too"),
    ],
)
def test_refusals(text, message, tmp_path, capsys):
    (tmp_path / "log.csv").write_text(LOG)
    (path := tmp_path / "day.yaml").write_text(text)
    assert main(["report", str(path), "--check"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert re.search(message, line)


def test_a_log_is_found_from_its_file_or_the_working_directory(tmp_path, monkeypatch, capsys):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "log.csv").write_text(LOG)
    (tmp_path / "log.csv").write_text(LOG.rpartition("B,")[0])
    text = "order_log: log.csv\ntime_column: Packed at\nday_first: no\nlines_per_pod: 2"
    (tmp_path / "site" / "day.yaml").write_text(text)
    monkeypatch.chdir(tmp_path)
    path = (tmp_path / "site" / "day.yaml").relative_to(tmp_path)
    log = scenarios(path).operations.orders
    assert log.times.tolist() == [10 * 3600, 15 * 3600] and log.pods.tolist() == [1, 1]
    assert str(log.first_day) == "2024-01-02"
    assert len(scenarios(path, [("order_log", "log.csv")]).operations.orders) == 1

    assert main(["report", str(path), "--check"]) == 0
    (again := tmp_path / "again.json").write_text(capsys.readouterr().out)
    monkeypatch.chdir(tmp_path.parent)
    assert scenarios(again).operations.orders == log


def test_a_date_beside_a_time_and_no_column_of_orders(tmp_path):
    (path := tmp_path / "log.csv").write_text("Order,a,b\n1,2024-03-01,09:00\n1,2024-03-01,10:00")
    for time in ("a + b", ["a", "b"]):
        columns = {"time_column": time, "order_column": "FALSE", "pods_column": False}
        scenario = Scenario.of({"order_log": path, **columns})
        assert scenario.operations.orders.times.tolist() == [9 * 3600, 10 * 3600]
        assert Scenario.of(scenario.parameters()).parameters() == scenario.parameters()


def test_whole_orders_come_at_the_rate_of_orders_per_hour():
    scenario = Scenario.of({"orders_per_hour": 156, "order_sizes": "3=1"})
    assert scenario.warehouse.arrival_rate == pytest.approx(468 / 3600)
    assert Scenario.of(scenario.parameters()).parameters() == scenario.parameters()


def test_the_papers_dispatch_alone_is_no_day():
    assert Scenario.of({"dispatch": "random"}).operations is None


@pytest.mark.parametrize(
    ("given", "rule"),
    [
        ({"profile": "06:00=100; 18:00=0"}, "shortest-queue"),
        ({"profile": np.full(24, 100.0)}, "shortest-queue"),
        ({"order_sizes": "3=1"}, "shortest-queue"),
        ({"pod_coverage": 0}, "random"),
        ({"open_stations": "06:00=2; 22:00=0"}, "shortest-queue"),
        ({"pod_coverage": "1%", "pick_shares": "0.5, 0.5"}, "shortest-queue"),
        ({"pod_coverage": "1%", "pick_shares": "0.7, 0.3"}, "random"),
        ({"order_sizes": "3=1", "pick_shares": "0.7, 0.3"}, "random"),
        ({"order_sizes": "3=1", "dispatch": "random"}, "random"),
    ],
)
def test_a_real_site_balances_its_stations_unless_their_shares_differ(given, rule):
    assert Scenario.of(given).operations.dispatch == rule


IN_UTC = """Order,Time,Lines,State
1,2024-07-01T22:10Z,2,sold
2,2024-07-01T22:40Z,3,sold
3,2024-07-02T09:00Z,1,void
4,2024-07-03T09:00Z,1,sold
"""


def test_check_shows_what_was_read_beside_its_json(tmp_path, capsys):
    (path := tmp_path / "log.csv").write_text(IN_UTC)
    assert main(["report", "-p", "order_log", str(path), "--check"]) == 0
    shown = capsys.readouterr()
    assert json.loads(shown.out)["timezone"] is None
    *summary, note = shown.err.splitlines()
    assert summary == [
        "log.csv: 3 orders in 3 lines, 6 pods",
        "  columns: time from 'Time', order from 'Order', pods from 'Lines', status from 'State'",
        "  days: 2024-07-01 to 2024-07-03, 2 of 3 with orders",
        "  busiest hour: 22:00 to 23:00, on average 1.0 orders and 2.5 pods",
        "  rows dropped: 1 (cancelled)",
    ]
    assert "UTC" in note and "timezone=" in note
    assert main(["report", "--check"]) == 0 and not capsys.readouterr().err


def test_a_logs_zone_and_days_come_from_a_file_and_back(tmp_path):
    (tmp_path / "log.csv").write_text(IN_UTC)
    text = "order_log: log.csv\ntimezone: europe/berlin\nlast_day: 2024-07-02\nstatus_column: false"
    (path := tmp_path / "site.yaml").write_text(text)
    scenario = scenarios(path)
    assert scenario.operations.orders.times.tolist() == [600, 2400, 11 * 3600]
    assert scenario.parameters()["timezone"] == "Europe/Berlin"
    again = Scenario.of(json.loads(json.dumps(scenario.parameters())))
    assert again.operations == scenario.operations


@pytest.mark.parametrize(("heading", "listed"), [("Lines", True), ("Pods", False)])
def test_lines_per_pod_is_assumed_unless_the_log_counts_pods(heading, listed, tmp_path):
    (path := tmp_path / "log.csv").write_text(IN_UTC.replace("Lines", heading))
    assert ("lines_per_pod" in assumed(Scenario.of({"order_log": path}))) == listed


def test_a_refusal_advises_the_reports_own_parameters(tmp_path):
    rows = "".join(f"1,2024-07-0{day} 09:00\n" * 2 for day in (1, 2, 3))
    (path := tmp_path / "log.csv").write_text(f"Order,Time\n{rows}")
    with pytest.raises(ValueError, match=r"order_column='Order \+ Time' if numbers restart"):
        Scenario.of({"order_log": path})
    for key in ("Order + Time", ["Order", "Time"]):
        assert len(Scenario.of({"order_log": path, "order_column": key}).operations.orders) == 3


def test_a_log_without_lines_takes_its_mean_size_from_pods_per_order(tmp_path):
    rows = "".join(
        f"{n};{1 + n // 100}.3.24 {8 + n % 100 // 10}|{5 * (n % 10) + 3:02}\n" for n in range(300)
    )
    (path := tmp_path / "log.csv").write_text(f"Číslo;Created\n{rows}", encoding="cp1250")
    given = {"order_log": path, "order_column": "Číslo", "encoding": "cp1250"}
    given["time_format"] = "%d.%m.%y %H|%M"
    with pytest.raises(ValueError, match=r"pods_column=, .* pods_per_order=2.3, .* pods_column=F"):
        Scenario.of(given)
    scenario = Scenario.of(given | {"pods_per_order": "2,5", "pod_coverage": "1%"})
    assert scenario.operations.mean_pods == pytest.approx(2.5, abs=0.01)
    assert scenario.warehouse.pods_per_order == scenario.operations.mean_pods
    results = {"format": 1, "parameters": scenario.parameters(), "assumed": assumed(scenario)}
    (tmp_path / "results.json").write_text(json.dumps(results))
    assert scenarios(tmp_path / "results.json").operations == scenario.operations
    assert Scenario.of(scenario.given()) == scenario


def test_a_week_opens_from_yaml_from_papermill_and_from_its_results(tmp_path):
    text = (
        "working_days: [Mon, Tue]\ncutoffs:\n  11:00: 12:00\n  16:00: 18:00\npod_coverage: 0.01\n"
    )
    (tmp_path / "a.yaml").write_text(text)
    scenario = scenarios(tmp_path / "a.yaml")
    assert (scenario.target_turnover, scenario.target_quantile) == (None, 0.98)
    assert dict(scenario.operations.cutoffs) == TRUCKS
    assert Scenario.of(yaml.safe_load(text)) == scenario  # in which 16:00 is 960
    results = {"format": 1, "parameters": scenario.parameters(), "assumed": assumed(scenario)}
    (tmp_path / "results.json").write_text(json.dumps(results))
    again = scenarios(tmp_path / "results.json")
    assert again == scenario and assumed(again) == assumed(scenario)
    assert {"target_quantile", "max_lines_per_visit"} <= set(assumed(again))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"cutoffs": "16:00"}, "cutoffs must be written like"),
        ({"cutoffs": "16:00=17:00; 4 pm=18:00"}, "cutoffs has two entries"),
        ({"cutoffs": {"16:00": None}}, "cutoffs needs times of day"),
        ({"cutoffs": {1100: 1200}}, "cutoffs has the time 1100"),
        ({"working_days": 5}, "working_days must name days"),
        ({"max_lines_per_visit": 10}, "max_lines_per_visit would be ignored"),
        ({"pod_coverage": 0.01, "pods_per_order": 2}, "pods_per_order=2 stands for a fixed"),
        ({"pod_coverage": 0.01, "order_log": "a", "lines_per_pod": 2}, "lines_per_pod=2 stands"),
    ],
)
def test_a_week_without_a_meaning_is_refused_by_name(given, words):
    with pytest.raises(ValueError, match=words):
        Scenario.of(given)


@pytest.mark.parametrize(
    ("field", "items"),
    [
        ("working_days", ("Mon", "Wed")),
        ("working_days", ("Mon-Fri",)),
        ("profile", tuple(range(24))),
        ("cutoffs", ("11:00=12:00", "16:00=18:00")),
        ("pick_shares", (0.7, 0.3)),
    ],
)
def test_a_tuple_through_papermill_is_its_list(field, items):
    injected = {}
    exec(PythonTranslator.codify({field: items}), {}, injected)
    assert Scenario.of(injected).parameters() == Scenario.of({field: list(items)}).parameters()
