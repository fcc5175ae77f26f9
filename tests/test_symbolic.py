import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import rmfs_lib as rmfs
from rmfs_lib import symbolic
from rmfs_lib.reading import drawings
from tests import oracles
from tests.cases import line, networks, reference_cases, trip

DRAWING = """
R++++++P
+######+
++++++++
+######P
+++R++++
"""


def means(site):
    return np.array(symbolic.network(site.layout).means.subs(symbolic.values(site)), float).ravel()


@pytest.mark.parametrize("layout", ["two-station", "combi"])
def test_the_symbols_stand_for_the_trips_of_a_floor(layout):
    site = rmfs.Warehouse(layout=layout, floor=rmfs.Floor(200, 100, 1))
    assert means(site) == pytest.approx(site.network().means)
    assert means(site)[:2] == pytest.approx([100, 131.25 if layout == "two-station" else 125])


def test_stations_with_trips_of_their_own_are_pooled_with_a_warning():
    site = rmfs.Warehouse(floor=rmfs.GridFloor(drawings.from_text(DRAWING)))
    network = site.network()
    with pytest.warns(rmfs.AccuracyWarning, match="one symbol"):
        assert means(site) @ network.visits == pytest.approx(network.demands.sum())


@pytest.mark.parametrize(
    "fields",
    [
        {"pick_stations": 3},
        {"replenishment_stations": 1},
        {"pickers_per_station": 2},
        {"chargers": 2, "charge_time": 600, "tasks_per_charge": 50},
        {"robot_pick_time": 4},
    ],
)
def test_the_papers_symbols_refuse_a_warehouse_that_they_cannot_describe(fields):
    with pytest.raises(ValueError, match=next(iter(fields))):
        symbolic.values(rmfs.Warehouse(**fields))


d, t, p, lam = sp.symbols("d t p lambda", positive=True)
LOOP = {"0": {"drive": 1}, "drive": {"pick": 1}, "pick": {"0": 1}}
REDO = LOOP | {"pick": {"pick": p, "0": 1 - p}}
TIMES, TRIP = {"drive": d, "pick": t}, {"drive": math.inf}


def test_feedback_and_the_machine_repair_model():
    model = symbolic.build(REDO, TIMES, TRIP)
    work = t / (1 - p)
    assert model.visits() == {"drive": 1, "pick": 1 / (1 - p)}
    assert model.demands() == {"drive": d, "pick": work}
    by_hand = (d + work) / (d**2 / 2 + d * work + work**2)
    assert sp.simplify(model.throughput(2) - by_hand) == 0
    assert not model.values


def test_one_robot_waits_as_in_mm1_and_five_on_a_trip_as_in_erlangs_formula():
    wait = symbolic.build(LOOP, TIMES, TRIP).external_wait(1, lam)
    assert sp.simplify(wait - lam * (d + t) ** 2 / (1 - lam * (d + t))) == 0
    driving = symbolic.build({"0": {"drive": 1}, "drive": {"0": 1}}, {"drive": 40}, TRIP)
    assert driving.external_wait(5, 0.1) == pytest.approx(oracles.erlang_c(4, 5) / (5 / 40 - 0.1))


def test_decimals_become_exact_fractions():
    routing = LOOP | {"pick": {"pick": 1 - 0.7, "0": 0.7}}
    model = symbolic.build(routing, {"drive": np.float64(18.4), "pick": 0.1 * t}, TRIP)
    assert model.demands() == {"drive": sp.Rational(92, 5), "pick": t / 7}


@given(networks(), st.integers(1, 4))
def test_any_network_agrees_with_its_balance_equations(network, robots):
    model = symbolic.network(network)
    capacity = oracles.closed_throughput(network, robots)
    assert float(model.throughput(robots).xreplace(model.values)) == pytest.approx(capacity)
    assert [float(v) for v in model.visits().values()] == pytest.approx(network.visits)
    busy = network.replace(arrival_rate=0.8 * capacity)
    wait = model.external_wait(robots, lam).xreplace({**model.values, lam: busy.arrival_rate})
    assert float(wait) == pytest.approx(rmfs.analyse(busy, robots, "paper").external_wait)


@pytest.mark.parametrize("case", reference_cases("closed.json"), ids=lambda case: case["name"])
def test_the_reference_capacities(case):
    model = symbolic.network(case["network"])
    robots = min(case["robots"], 30)
    wanted = case["throughput"]
    if robots < case["robots"]:
        wanted = rmfs.max_arrival_rate(case["network"], robots, "paper")
    assert float(model.leaving_free().throughput(robots)) == pytest.approx(wanted, rel=1e-9)


def test_the_papers_capacity_with_two_symbols_left_free():
    pick, across = symbolic.TIMES["pick_time"], symbolic.TIMES["to_replenishment_time"]
    capacity = symbolic.network("two-station").leaving_free(pick, across).throughput(17)
    assert capacity.free_symbols == {pick, across}
    for seconds, layout in [(34.5, "two-station"), (0, "combi")]:
        network = rmfs.Warehouse(layout=layout, pick_time=8).network()
        wanted = rmfs.max_arrival_rate(network, 17, "paper")
        assert float(capacity.xreplace({pick: 8, across: seconds})) == pytest.approx(wanted)


def test_congestion_slows_the_capacity_and_has_no_formula_for_the_wait():
    network = line(rmfs.Node("a", 30, math.inf, slowing=0.05), rmfs.Node("b", 10))
    model = symbolic.network(network)
    wanted = oracles.closed_throughput(line(trip("a", 36), rmfs.Node("b", 10)), 4)
    assert float(model.throughput(4).subs(model.values)) == pytest.approx(wanted)
    with pytest.raises(ValueError, match="slowing"):
        model.external_wait(4, lam)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"pick_scv": 0.4}, "scv"),
        ({"robot_pick_time": 4}, "early"),
        ({"chargers": 2, "charge_time": 600, "tasks_per_charge": 50}, "regular"),
    ],
)
def test_what_the_product_form_ignores_is_named(fields, cause):
    model = symbolic.network(rmfs.Warehouse(pickers_per_station=2, **fields).network())
    for formula in (model.throughput, lambda robots: model.external_wait(robots, lam)):
        with pytest.warns(rmfs.AccuracyWarning, match=cause):
            formula(2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((LOOP | {"pick": {"pick": p, "0": d}}, TIMES), "sums to"),
        ((LOOP | {"pick": {"pick": 0.5, "0": 0.6}}, TIMES), "sums to"),
        ((LOOP | {"pick": {"pick": p, "drive": 1 - p}}, TIMES), "traps"),
        ((LOOP, {"drive": d}), "unknown node 'pick'"),
        ((LOOP, TIMES | {"pick": -1}), "mean of node 'pick'"),
        ((LOOP, TIMES | {"pick": -t}), "mean of node 'pick'"),
        ((LOOP, TIMES | {"pick": "t"}), "mean of node 'pick'"),
        ((LOOP, TIMES | {"pick": math.nan}), "mean of node 'pick'"),
        ((LOOP, TIMES, {"drives": 2}), "did you mean 'drive'"),
        ((LOOP, TIMES, {"drive": p}), "servers"),
        ((LOOP, [d, t]), "means"),
        (([[0, 1], [1, 0]], TIMES), "routing"),
    ],
)
def test_what_is_no_network_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        symbolic.build(*arguments)


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda model: model.throughput(0), "robots"),
        (lambda model: model.throughput(2.5), "robots"),
        (lambda model: model.throughput(201), "200"),
        (lambda model: model.throughput(200), "terms"),
        (lambda model: model.external_wait(5, -1), "rate"),
        (lambda model: model.leaving_free().external_wait(16, 0.13), "unstable"),
        (lambda model: model.leaving_free(d), "none of the symbols"),
    ],
)
def test_what_has_no_formula_is_refused(ask, cause):
    with pytest.raises(ValueError, match=cause):
        ask(symbolic.network("two-station"))


def test_a_model_displays_its_names_as_text():
    page = symbolic.network(line(trip("<b>", 30)))._repr_html_()
    assert "t_&lt;b&gt;" in page and "<b>" not in page


def test_tidy_keeps_the_sign_under_a_root():
    assert symbolic.tidy(1 / sp.sqrt(t - 1)).subs(t, 5) == sp.Rational(1, 2)


@pytest.mark.parametrize("rare", [5e-8, 1e-10, 1 / 3e7])
def test_a_tiny_probability_is_not_rounded_away(rare):
    model = symbolic.build(LOOP | {"pick": {"pick": 1 - rare, "0": rare}}, TIMES)
    assert float(model.visits()["pick"]) == pytest.approx(1 / rare)
