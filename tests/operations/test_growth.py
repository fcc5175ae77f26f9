import pytest

import rmfs_lib as rmfs
from rmfs_lib.operations.invented import invented_orders


@pytest.mark.parametrize("growth", [-0.1, 0.1, 1.5])
def test_a_grown_log_keeps_its_days_hours_and_sizes(growth):
    log = invented_orders()
    more = rmfs.Operations(orders=log).grown(growth).orders
    assert len(more) == pytest.approx((1 + growth) * len(log), abs=1)
    assert more.pods.mean() == pytest.approx(log.pods.mean(), rel=0.02)
    assert set(more.pods) <= set(log.pods) and more.working_days == log.working_days
    assert len(more) - len(set(more.times)) <= len(log) - len(set(log.times)) + 0.05 * len(more)
    busiest = max(log.profile(), key=log.profile().get)
    assert more.profile()[busiest] == pytest.approx((1 + growth) * log.profile()[busiest], rel=0.05)
