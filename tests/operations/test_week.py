"""Working days and cut-offs as people write them."""

import datetime

import numpy as np
import pytest

from rmfs_lib import Operations
from rmfs_lib.operations.week import days_text


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("Mon-Sat", "Mon-Sat"),
        ("mon – FRI", "Mon-Fri"),
        ("Monday to Friday", "Mon-Fri"),
        ("from Mon. through Thurs.", "Mon-Thu"),
        ("Mo-Fr", "Mon-Fri"),
        ("Mon..Wed, Sat", "Mon-Wed, Sat"),
        ("Sun-Thu", "Mon-Thu, Sun"),
        ("Tues, Weds and Fridays", "Tue-Wed, Fri"),
        ("Mon/Wed/Fri", "Mon, Wed, Fri"),
        ("weekdays + Sat", "Mon-Sat"),
        ("daily", "Mon-Sun"),
        (["Sat", "Mon-Tue", "mon"], "Mon-Tue, Sat"),
        ({"Sun"}, "Sun"),
    ],
)
def test_working_days(given, meant):
    week = Operations(working_days=given)
    assert days_text(week.working_days) == meant
    assert week == week.replace() == Operations(working_days=meant)


@pytest.mark.parametrize(
    "given",
    ["", [], 5, [1, 2], "1-5", "T-S", "Mon-", "Mon-Wed-Fri", "Mo-Sa, not Wed", "Lun-Ven", True],
)
def test_other_working_days_are_refused_by_name(given):
    with pytest.raises(ValueError, match="working_days must name days"):
        Operations(working_days=given)


@pytest.mark.parametrize(
    "given",
    [{}, "16:00", ["16:00"], {"16:00": 1080}, {"25:00": "1:00"}, {"6:00": "7:00", "06:00": "8:00"}],
)
def test_other_cutoffs_are_refused_by_name(given):
    with pytest.raises(ValueError, match="cutoffs"):
        Operations(cutoffs=given)


def test_an_order_belongs_to_the_first_cutoff_at_or_after_it():
    cutoffs = {"22:00": "6:00", datetime.time(11): datetime.time(12)}
    week = Operations(cutoffs=cutoffs, working_days="Mon-Fri")
    assert dict(week.cutoffs) == {"11:00": "12:00", "22:00": "06:00"}
    hours = np.array([0, 11, 11.5, 23, 4 * 24 + 22, 4 * 24 + 23, 6 * 24 + 12])
    allowed = week.week.time_allowed(3600 * hours) / 3600
    assert allowed.tolist() == [12, 1, 18.5, 13, 8 + 48, 61, 24]
    assert "22:00 by 06:00" in week._repr_html_() and "Mon-Fri" in week._repr_html_()
