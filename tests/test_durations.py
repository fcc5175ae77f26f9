import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs_lib import _durations
from rmfs_lib.report.inputs.parameters import read_value


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("90", 90),
        ("1e3", 1000),
        ("90 s", 90),
        ("30 min", 1800),
        ("30\xa0Min.", 1800),
        ("2h", 7200),
        ("1,5 h", 5400),
        (".5 hours", 1800),
        ("0.1 h", 360),
        ("1h30min", 5400),
        ("1 hour and 30 minutes", 5400),
        ("1 day", 86400),
        ("36:00:30", 129_630),
        ("1 800 sec", 1800),
    ],
)
def test_a_time_as_people_write_it(text, seconds):
    assert read_value("target_turnover", text) == read_value("charge_time", text) == seconds


@pytest.mark.parametrize(
    "text",
    [
        "30 m",
        "1:30",
        "1h30",
        "30 min 1 h",
        "2 h 2 h",
        "1s." * 33 + "!",
        "-5 min",
        "min",
        "1,200 s",
        "9" * 999 + "h",
    ],
)
def test_a_doubtful_time_is_refused(text):
    with pytest.raises(ValueError, match="target_turnover"):
        read_value("target_turnover", text)


def test_only_times_take_a_unit():
    with pytest.raises(ValueError, match="without a unit"):
        read_value("length", "30 min")


@pytest.mark.parametrize(
    ("seconds", "stated", "rounded"),
    [
        (120, "120 s", "120 s"),
        (300, "5 min", "5 min"),
        (1800, "30 min", "30 min"),
        (3599.9, "3,599.9 s", "60 min"),
        (5400, "1 h 30 min", "1 h 30 min"),
        (25940, "25,940 s", "7 h 12 min"),
    ],
)
def test_a_time_as_people_say_it(seconds, stated, rounded):
    assert (_durations.stated(seconds), _durations.rounded(seconds)) == (stated, rounded)


@given(st.integers(1, 10_000))
def test_what_is_shown_can_be_written(minutes):
    assert read_value("target_turnover", _durations.stated(60 * minutes)) == 60 * minutes
