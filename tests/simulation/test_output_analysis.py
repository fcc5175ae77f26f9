"""The simulator at odd scales, and with events that a run can miss."""

import math

import pytest
from scipy import stats

import rmfs_lib as rmfs
from rmfs_lib import Network, Node
from rmfs_lib.simulation import experiment
from tests import oracles
from tests.cases import line, trip


def with_detour(first, detour, chance, rate, done_after=()):
    routing = {
        "0": {first.name: 1},
        first.name: {"0": 1 - chance, detour.name: chance},
        detour.name: {"0": 1},
    }
    return Network([first, detour], routing, rate, done_after)


@pytest.mark.parametrize("seconds", [1e-6, 60, 3e5])
@pytest.mark.parametrize("gap", [100, 1e5])
def test_a_constant_time_is_its_own_quantile(seconds, gap):
    run = rmfs.simulate(line(trip("a", seconds, 0), rate=1 / max(gap, seconds)), 20, seed=1)
    for share in (0.01, 0.9):
        error = abs(run.quantile(share) - seconds)
        assert error <= 1e-3 * seconds and error <= run.quantile_half_width(share) < 3e-3 * seconds
    assert (run.on_time(0.998 * seconds), run.on_time(1.002 * seconds)) == (0, 1)


def test_a_deadline_that_a_constant_time_just_meets():
    run = rmfs.simulate(line(trip("a", 60, 0)), 20, seed=1)
    assert run.on_time(60) == 1 and run.on_time_half_width(60) < 1e-3


def test_two_peaks_far_apart():
    run = rmfs.simulate(with_detour(trip("a", 1e-3, 0), trip("b", 1e5, 0), 0.1, 1e-5), 20, seed=1)
    assert run.quantile(0.85) == pytest.approx(1e-3, rel=1e-3)
    assert run.quantile(0.95) == pytest.approx(1e5, rel=1e-3)
    assert run.quantile_half_width(0.9) > 9e4  # it may be either


@pytest.mark.parametrize("scv", [1e-5, 1e-3, 4])
def test_quantiles_of_narrow_and_wide_gamma_times(scv):
    run = rmfs.simulate(line(trip("a", 7, scv)), 20, seed=1, tasks=500_000)
    for share in (0.02, 0.5, 0.99):
        truth = stats.gamma(1 / scv, scale=7 * scv).ppf(share)
        assert abs(run.quantile(share) - truth) <= 1.5 * run.quantile_half_width(share)
        assert scv > 1 or run.quantile(share) == pytest.approx(truth, rel=1e-3)


def test_a_quantile_beyond_the_run_says_so():
    run = rmfs.simulate(line(trip("a", 10), rate=0.06), 1, seed=1, tasks=100_000)
    with pytest.warns(rmfs.ShortRunWarning, match="quantile"):
        run.quantile(0.999999)
    assert run.quantile_half_width(0.999999) == math.inf


def test_a_percentile_of_waits_that_dwarf_the_timed_part():
    network = line(trip("a", 0.01, 0), trip("b", 3600), rate=8 / 3600, done_after=["a"])
    late = {n: oracles.erlang_c(8, n) * math.exp(-(n - 8) * 3000 / 3600) for n in (10, 11)}
    assert late[10] > 0.05 > late[11]
    assert rmfs.size_fleet(network, 3000, 0.95).robots == 11


def test_a_far_percentile_that_only_waiting_can_spoil():
    network = line(trip("a", 1, 0), trip("b", 50), rate=0.01, done_after=["a"])
    enough = next(n for n in range(1, 20) if oracles.erlang_c(0.51, n) < 0.001)
    assert rmfs.size_fleet(network, 1.01, 0.999).robots == enough


def repairs(chance, mean=3600):
    return with_detour(Node("a", 1), trip("repair", mean), chance, 0.1, ["a"])


def true_turnover(chance, mean):
    first, second = 1 + chance * mean, 2 + 2 * chance * mean + 2 * chance * mean**2
    return 1 + oracles.pollaczek_khinchine(0.1, first, second - first**2)


@pytest.mark.parametrize("effort", [{"tasks": 500_000}, {"max_tasks": 500_000}], ids=str)
def test_a_run_that_cannot_have_seen_a_rare_repair_warns(effort):
    with pytest.warns(rmfs.ShortRunWarning, match="'repair'"):
        run = rmfs.simulate(repairs(1e-6), 1, seed=1, **effort)
    assert true_turnover(1e-6, 3600) == pytest.approx(2.552, abs=0.005)
    assert abs(run.turnover - 2.552) <= run.half_width["turnover"] and not run.reliable


def test_a_run_goes_on_until_it_has_seen_them():
    run = rmfs.simulate(repairs(2e-5, 300), 1, seed=1, precision=0.1)
    assert run.reliable and run.tasks * 2e-5 > 100
    assert abs(run.turnover - true_turnover(2e-5, 300)) <= 1.5 * run.half_width["turnover"]


def test_two_repairs_at_once_are_rarer_still():
    """One robot away hardly matters. Both away stop everything for half a day."""
    network = with_detour(Node("a", 1), trip("repair", 1e5), 2e-6, 0.1, ["a"])
    with pytest.warns(rmfs.ShortRunWarning, match="2 robots at once"):
        rmfs.simulate(network, 2, seed=1, tasks=200_000)


def test_a_rare_event_that_does_not_matter_costs_nothing():
    run = rmfs.simulate(repairs(1e-9, 10), 1, seed=1)
    assert run.reliable and run.tasks < 10**6
    assert run.queue_length["repair"] == 0 and run.half_width["queue_length"]["repair"] > 1e-9


def test_capacity_counts_a_rare_long_trip():
    """A round trip takes 11 s on average, though a short run sees only 1 s."""
    network = with_detour(Node("a", 1, 1, 0), trip("repair", 1e6), 1e-5, 0.6)
    with pytest.raises(rmfs.UnstableError):
        experiment.Experiment(network, 2, experiment.Effort(1000), seed=1)
