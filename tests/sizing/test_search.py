import math

import pytest
from scipy.optimize import brentq

import rmfs_lib as rmfs
from tests import cases, oracles
from tests.cases import line, trip

COMBI = rmfs.Warehouse(layout="combi").network()


@pytest.mark.parametrize(("turnover", "robots"), [(500, 16), (150, 17), (120, 18)])
def test_finds_the_fleet_that_the_exact_solution_gives(turnover, robots):
    sizing = rmfs.size_fleet(COMBI, turnover=turnover)
    assert sizing.robots == sizing.run.robots == robots and not sizing.too_close


def test_says_when_two_fleets_are_too_close_to_call():
    sizing = rmfs.size_fleet(COMBI, turnover=108.58)  # the true mean with 18 robots
    assert sizing.robots == 19 and sizing.too_close and "too close to call" in sizing.note


@pytest.mark.parametrize("robots", [9, 11])
def test_a_percentile_target_against_the_mmc_distribution(robots):
    def p95(servers):
        return brentq(lambda t: oracles.mmc_late(0.2, 40, servers, t) - 0.05, 1, 1e4)

    target = (p95(robots) + p95(robots + 1)) / 2
    assert rmfs.size_fleet(line(trip("a", 40), rate=0.2), target, 0.95).robots == robots + 1


def test_simulation_overrules_the_estimate():
    site = rmfs.Warehouse(pick_stations=1, orders_per_hour=150, travel_scv=0, pick_scv=0)
    run = rmfs.simulate(site.network(), 5, seed=3, precision=0.005)
    with pytest.warns(rmfs.AccuracyWarning):
        estimate = rmfs.analyse(site.network(), 5, "refined").turnover
    assert abs(estimate / run.turnover - 1) > 0.02
    between = (estimate + run.turnover) / 2
    assert rmfs.size_fleet(site.network(), between).robots == (5 if run.turnover < between else 6)


def test_an_unreachable_target_is_refused_with_the_best_and_its_cause():
    with pytest.raises(rmfs.UnreachableTargetError, match=r"62\.9 s of driving.*\(at 'p") as caught:
        rmfs.size_fleet(COMBI, turnover=75)
    assert caught.value.best == pytest.approx(62.9 + 18.571, rel=0.01)
    with pytest.raises(rmfs.UnreachableTargetError, match="95% of the tasks"):
        rmfs.size_fleet(COMBI, turnover=120, quantile=0.95)
    with pytest.raises(rmfs.UnstableError, match="bottleneck is 'p1'"):
        rmfs.size_fleet(COMBI.replace(arrival_rate=0.3), turnover=1000)


def test_the_note_keeps_its_digits_at_any_scale():
    note = rmfs.size_fleet(line(trip("a", 1e-6, 0), rate=1e5), 2e-6).note
    assert "with 0.00000106 ± " in note


def test_a_target_at_the_very_limit_is_flagged():
    assert rmfs.size_fleet(line(trip("a", 40), rate=0.2), 40).too_close


def test_congestion_does_not_mislead_the_search():
    network = line(trip("a", 20), rmfs.Node("aisle", 10, speed=cases.jam), rate=0.15)
    exact = rmfs.sweep(network, range(1, 16), "exact").turnover
    target = 1.15 * exact.min()
    assert rmfs.size_fleet(network, target).robots == (exact <= target).idxmax()


@pytest.mark.parametrize("bad", [{"turnover": 0}, {"turnover": math.nan}, {"quantile": 95}])
def test_a_bad_target_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        rmfs.size_fleet(COMBI, **{"turnover": 120} | bad)


def test_a_service_level_that_is_flat_for_small_fleets_does_not_end_the_search():
    """An order of 40 pods just before the cut-off needs many robots at once, or none will help."""
    site = rmfs.Warehouse(pick_stations=1, pickers_per_station=20, replenishment_share=0)
    week = rmfs.Operations(
        profile={"00:00": 0.1, "15:58": 3, "16:00": 0.1},
        order_sizes={40: 1},
        open_stations={"06:00": 1, "22:00": 0},
        working_days="Mon-Fri",
        cutoffs={"16:00": "16:05"},
    )
    assert rmfs.size_fleet(site.network(), quantile=0.98, operations=week).robots in (12, 13)


def test_a_small_fleet_is_found_to_the_robot_after_a_large_first_guess(monkeypatch):
    monkeypatch.setattr("rmfs_lib.sizing.search._first_guess", lambda _: 2000)
    assert rmfs.size_fleet(COMBI, turnover=120).robots == 18
