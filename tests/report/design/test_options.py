import itertools
import json
from functools import cache

import pytest

from rmfs_lib import Operations, UnstableError, Warehouse, report
from rmfs_lib.report import text
from rmfs_lib.report.design.designs import Site
from rmfs_lib.report.design.options import Costs, options
from rmfs_lib.report.inputs.scenario import Scenario
from rmfs_lib.report.output import results_json
from rmfs_lib.report.parts import budgets
from rmfs_lib.report.parts.day_plan import DayPlan
from rmfs_lib.report.parts.plan import Plan
from rmfs_lib.simulation.experiment import Effort, Experiment
from rmfs_lib.sizing import Target
from tests.cases import ROOT

HALL = ROOT / "examples" / "floors" / "hall.txt"
SMALL = {
    "orders_per_hour": 150,
    "pick_stations": 3,
    "pick_time": 20,
    "chargers": 3,
    "charge_time": 100,
    "tasks_per_charge": 10,
    "target_turnover": 105,
}


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(budgets, "LONGEST", dict.fromkeys(budgets.LONGEST, 200_000))
    monkeypatch.setattr("rmfs_lib.sizing.evaluator.OVERHEAD", 20_000)


@cache
def planned(**given):
    scenario = Scenario.of(given)
    target = Target(scenario.target_turnover, scenario.target_quantile)
    if scenario.operations:
        return DayPlan(scenario.warehouse, target, operations=scenario.operations)
    return Plan(scenario.warehouse, target)


def found(given, costs=None):
    plan = planned(**given)
    return options({plan.warehouse.layout: plan}, plan.warehouse.layout, costs)


def interval(given, robots, tasks=60_000):
    """From the parameters alone, and with another seed than the search's."""
    scenario = Scenario.of(given)
    network, day = scenario.warehouse.network(), scenario.operations
    run = Experiment(network, robots, Effort(tasks), day, seed=7).until()
    return Target(scenario.target_turnover, scenario.target_quantile).interval(run)


def assert_all_meet(given, listed):
    assert listed
    for option in listed:
        changes = json.loads(json.dumps(results_json.of_option(option)))["changes"]
        assert option.target.interval(option.run)[1] <= given["target_turnover"]
        assert interval(given | changes, option.robots)[0] <= given["target_turnover"]


def test_brute_force_finds_nothing_cheaper():
    def price(stations, pickers, replenishers, chargers):
        staff = stations * pickers + replenishers
        return 4 * staff + 3 * (stations + replenishers) + 2 * chargers

    listed = found(SMALL, Costs(robot=10, picker=4, station=3, charger=2))
    assert_all_meet(SMALL, listed)
    assert [option.cost for option in listed] == sorted(option.cost for option in listed)
    for option in listed:
        assert option.cost == 10 * option.robots + price(*option.design[2:])
    assert listed[-1].changes == {} and listed[-1].robots == planned(**SMALL).robots
    assert listed[0].cost < listed[-1].cost

    names = ["pick_stations", "pickers_per_station", "replenishment_stations", "chargers"]
    simulated = 0
    for counts in itertools.product(range(1, 5), range(1, 4), range(1, 4), range(1, 4)):
        robots = int(listed[0].cost - 1 - price(*counts)) // 10
        for dispatch in ("random", "shortest-queue")[: counts[0]] if robots > 0 else ():
            given = SMALL | dict(zip(names, counts, strict=True)) | {"dispatch": dispatch}
            network = Scenario.of(given).warehouse.network()
            if network.arrival_rate > 0.9 * min(robots / network.demands.sum(), network.ceiling):
                continue  # so few robots at such a load wait for minutes
            try:
                assert interval(given, robots, 20_000)[1] > 105, (given, robots)
            except UnstableError:
                continue
            simulated += 1
    assert simulated


def test_a_thing_without_a_cost_is_not_free():
    for option in found(SMALL, Costs(robot=10)):
        counts = option.design.counts()
        assert counts["picker"] <= 6 and counts["station"] <= 6 and counts["charger"] <= 3
        assert option.cost == 10 * option.robots and not option.unpriced
    thrifty = found(SMALL, Costs(picker=1))
    assert max(option.robots for option in thrifty) <= planned(**SMALL).robots
    assert thrifty[0].cost < 6


def test_what_must_be_bought_without_a_cost_is_named():
    given = SMALL | {"chargers": 1, "charge_time": 300}  # a load of 1.25
    best = found(given | {"pick_stations": 2}, Costs(robot=10, picker=4))[0]
    assert best.unpriced == ("charger",) and best.changes["chargers"] == 2


def test_a_site_that_meets_its_target_needs_no_remedy():
    assert found(SMALL) == found(SMALL, Costs()) == []


def test_remedies_are_a_rule_or_a_few_stations_and_not_a_picker_everywhere():
    # A task takes 52.9 s to its station and 10 / (1 - load) s there, with a load of 6 / stations.
    given = {"pick_stations": 12, "orders_per_hour": 2160, "target_turnover": 71.9}
    listed = found(given)
    assert [option.words for option in listed] == [
        "shortest-queue dispatch",
        "1 more picking station",
    ]
    assert listed[1].changes == {"pick_stations": 13, "replenishment_stations": 12}
    assert listed[0].cost is None


def test_no_remedy_shortens_the_trips():
    assert found({"target_turnover": 60}) == []


def test_remedies_for_a_day_hold_through_that_day():
    given = {
        "profile": "08:00=150; 12:00=330; 14:00=150; 16:00=0",
        "open_stations": "08:00=1; 17:00=0",
        "pick_stations": 1,
        "pick_time": 15,
        "target_turnover": 300,
        "target_quantile": 0.9,
    }
    listed = found(given)
    assert_all_meet(given, listed)
    assert listed[0].words == "1 more picker"
    assert listed[1].changes["open_stations"] == {"08:00": 2, "17:00": 0}


@pytest.mark.filterwarnings("ignore:.*the traffic of")
def test_a_drawing_keeps_its_stations():
    given = {"floor_plan": str(HALL), "cell_size": 1.1, "speed": 1.5, "pick_time": 60}
    given |= {"orders_per_hour": 240, "target_turnover": 200}
    listed = found(given)
    assert_all_meet(given, listed)
    assert all(set(option.changes) <= {"pickers_per_station", "dispatch"} for option in listed)


def test_shares_and_shifts_follow_the_stations():
    day = Operations(open_stations={"06:00": 1, "12:00": 3, "20:00": 0})
    site = Site(Warehouse(pick_stations=3, pick_shares=[0.6, 0.2, 0.2]), day)
    more, fewer = (site.changes(site.now._replace(stations=n)) for n in (4, 2))
    assert more["pick_shares"] == pytest.approx([0.25, 0.45, 0.15, 0.15])
    assert more["open_stations"] == {"06:00": 2, "12:00": 4, "20:00": 0}
    assert fewer["pick_shares"] == pytest.approx([0.75, 0.25])
    assert fewer["open_stations"] == {"06:00": 1, "12:00": 2, "20:00": 0}


def test_combi_stations_stay_whole_and_count_twice():
    site = Site(Warehouse(layout="combi"), None)
    design = site.changed(site.now, stations=3)
    assert text.phrase("change", site, design) == "1 more combi-station"
    assert Costs(1000, 10, 1).of(design, 2) == 2066


@pytest.mark.parametrize("cost", [-1, float("nan"), float("inf"), "dear"])
def test_a_cost_must_be_a_number(cost):
    with pytest.raises(ValueError, match="picker_cost"):
        Costs(picker=cost)


def test_a_missed_cutoff_gets_a_remedy_for_mondays_backlog():
    study = report.study(
        orders_per_hour=150, pick_stations=1, cutoffs="16:00=17:00", working_days="Mon-Fri"
    )
    assert study.own.cause == "cutoff" and study.own.load < 0.6
    assert study.options and all(option.run.on_time() > 0.98 for option in study.options)
