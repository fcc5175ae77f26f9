import subprocess
import sys

import numpy as np
import pytest

import rmfs_lib as rmfs

NETWORK = rmfs.Warehouse().network()


@pytest.mark.parametrize("method", ["refined", "paper"])
def test_sweep_agrees_with_analyse(method):
    table = rmfs.sweep(NETWORK, [550, 3, 17, 16, 90], method)
    assert table.index.name == "robots"
    assert list(table.stable) == [True, False, True, False, True]
    assert table.loc[[3, 16], ["turnover", "external_wait", "inner_time"]].isna().all(axis=None)
    for robots in (17, 90, 550):
        assert table.turnover[robots] == pytest.approx(
            rmfs.analyse(NETWORK, robots, method).turnover, rel=1e-9
        )


@pytest.mark.parametrize("robots", [17.0, np.int32(17), np.float64(17)])
def test_any_whole_number_is_a_fleet(robots):
    assert rmfs.analyse(NETWORK, robots).robots == 17


@pytest.mark.parametrize("robots", [17.5, True, np.True_, 0, -1, "17", None, np.nan, 10_001])
@pytest.mark.parametrize("ask", [rmfs.analyse, rmfs.max_arrival_rate])
def test_other_values_are_not(ask, robots):
    with pytest.raises(ValueError, match="robots must be a whole number from 1 to 10,000"):
        ask(NETWORK, robots)


@pytest.mark.parametrize("robots", [17, [], "17", [1, 2.5], range(1, 10**12)])
def test_sweep_needs_a_list_of_fleets(robots):
    with pytest.raises(ValueError, match="robots"):
        rmfs.sweep(NETWORK, robots)


def test_an_unknown_method_gets_a_suggestion():
    with pytest.raises(ValueError, match="did you mean 'paper'"):
        rmfs.analyse(NETWORK, 17, "papr")


def test_a_warehouse_is_not_a_network():
    with pytest.raises(ValueError, match=r"Warehouse\(\).network\(\)"):
        rmfs.min_robots(rmfs.Warehouse())


def test_heavy_packages_load_only_when_used():
    program = (
        "import sys, rmfs_lib as r; r.analyse(r.Warehouse().network(), 17);"
        "print({'sympy', 'matplotlib', 'pandas', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
