"""Events that fall at one instant keep their order, however the sums that lead to it are rounded."""

import pytest

from tests.builders import read, value
from tests.plants.builders import fixed, plant

SCALES = [1, 0.1, 0.7, 1.1, 1 / 3, 2.3]  # with 1 every sum is exact


@pytest.mark.parametrize("scale", SCALES)
def test_a_repair_comes_before_a_failure(scale):
    """After the first stop, each pump fails just as the other returns, so there is no second."""
    pumps = {"units": 2, "life": fixed(7 * scale), "repair": fixed(7 * scale)}
    assert value(read(plant({"pumps": pumps}, crews=1)), "failures", 1000 * scale) == 1


@pytest.mark.parametrize("scale", SCALES)
def test_a_tank_does_not_refill_between_two_services_that_follow_at_once(scale):
    """From 100 on, both mills are serviced in turn every 103. The tank covers 4 of the 6, and is then full at once."""
    mills = {"units": 2, "needed": 2, "failure_rate": 0, "repair_rate": 1, "buffer": {"time": 4 * scale}}
    service = {"name": "service", "by": "age", "every": 100 * scale, "duration": 3 * scale}
    project = read(plant({"mills": mills}, tasks=[service], stops_when_failed=False))
    assert value(project, "mean_unavailability", 1050 * scale) == pytest.approx(10 * 2 / 1050)
