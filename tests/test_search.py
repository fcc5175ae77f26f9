"""The one integer search, against trying every candidate."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs_lib import _search


@given(
    st.builds(range, st.integers(0, 20), st.integers(0, 300), st.integers(1, 7)),
    st.integers(-5, 310),
    st.integers(-5, 310),
    st.integers(1, 40),
    st.booleans(),
)
def test_it_finds_the_first_that_passes_and_tests_none_twice(fleets, first, guess, stride, short):
    asked = []

    def passes(robots):
        asked.append(robots)
        return robots >= first

    found = _search.smallest(passes, fleets, guess, stride, short_strides=short)
    assert found == next((robots for robots in fleets if robots >= first), None)
    assert len(asked) == len(set(asked)) and set(asked) <= set(fleets)


def test_a_right_guess_costs_two_tests():
    asked = []
    assert _search.smallest(lambda n: asked.append(n) or n >= 50, range(1000), 50) == 50
    assert asked == [50, 49]


def test_short_strides_do_not_leap_over_a_window():
    def passes(robots):
        return 80 <= robots <= 100

    assert _search.smallest(passes, range(1000), 10) is None
    assert _search.smallest(passes, range(1000), 10, short_strides=True) == 80


@pytest.mark.parametrize("limit", [0.0, 0.003, 0.2, 4.9])
def test_the_most_growth_passes_and_is_within_its_precision(limit):
    found = _search.most_growth(lambda growth: growth <= limit, 5, precision=0.01)
    assert found <= limit < 1.01 * (1 + found) - 1
