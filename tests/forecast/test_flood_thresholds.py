"""A gauge's default flood threshold knows nothing of its test period."""

import numpy as np
import pytest

from tests.rivers import dataset_of_gauges, gauges
from xtreme.forecast.verification.thresholds import rule_for, usual_readings

FRAMES = gauges(sizes=(1, 2, 3))
VALIDATION, TEST = FRAMES["g0"].index[[1000, 1250]]


def dataset_with(first_row, scaling, factor=1):
    """g2 begins at `first_row`, and the flows of the test period are multiplied by `factor`."""
    frames = {name: each.copy() for name, each in (FRAMES | {"g2": FRAMES["g2"][first_row:]}).items()}
    for frame in frames.values():
        frame.loc[TEST:, "flow"] *= factor
    return dataset_of_gauges(frames, scaling=scaling, validation_start=str(VALIDATION), test_start=str(TEST))


@pytest.mark.parametrize("scaling", ["shared", "gauge"])
@pytest.mark.parametrize("first_row", [0, 1050, 1240, 1300])
def test_the_test_period_moves_no_threshold(first_row, scaling):
    usual, flooded = (dataset_with(first_row, scaling, factor) for factor in (1, 100))
    assert rule_for(flooded, None) == rule_for(usual, None)
    np.testing.assert_array_equal(*(np.concatenate(usual_readings(each)) for each in (usual, flooded)))


def test_a_late_gauge_has_the_threshold_of_its_readings_before_the_test(caplog):
    expected = FRAMES["g2"].flow[1050:1250].quantile(0.99)
    assert rule_for(dataset_with(1050, "shared"), None).level_of("g2") == pytest.approx(expected)
    assert "task.flood_level" not in caplog.text


def test_a_gauge_that_begins_in_the_test_period_is_named(caplog):
    expected = np.quantile([FRAMES[name].flow[:1000] for name in ("g0", "g1")], 0.99)
    assert rule_for(dataset_with(1300, "shared"), None).level_of("g2") == pytest.approx(expected)
    assert "g2" in caplog.text and "task.flood_level=FILE" in caplog.text
