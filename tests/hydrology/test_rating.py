import numpy as np
import pytest

from xtreme.hydrology.rating import RatingCurve, reference_stage


def weir(stage):
    return 12 * np.maximum(np.asarray(stage) + 3.2, 0) ** 1.5


@pytest.mark.parametrize("rows", [[-3.2, -2, 0], [-3, -2.8, -2.5, -2, -1, 0]])
def test_a_table_of_a_weir_gives_its_law_between_and_beyond_the_rows(rows):
    curve, stages = RatingCurve.through(rows[::-1], weir(rows[::-1])), np.array([-3.1, -2.3, -0.5, 4])
    assert curve.flow(stages) == pytest.approx(weir(stages), rel=0.01)
    assert curve.stage(curve.flow(stages)) == pytest.approx(stages)
    assert curve.flow([-9]) == 0
    assert np.isnan(curve.flow([np.nan]))


def test_a_rounded_table_is_extended_by_its_law_and_not_by_its_last_two_rows():
    rows = np.arange(-3.2, 0, 0.01)
    assert RatingCurve.through(rows, weir(rows).round()).flow([3]) == pytest.approx(weir(3), rel=0.02)


@pytest.mark.parametrize(
    ("stages", "flows", "message"),
    [([1, 2, 3], [1, 5, 4], "falls"), ([1, 1, 2], [1, 2, 3], "two flows"), ([1, 2], [0, 3], "at least two")],
)
def test_other_tables_are_no_rating_curves(stages, flows, message):
    with pytest.raises(ValueError, match=message):
        RatingCurve.through(stages, flows)


def test_the_reference_stage_lies_just_below_the_readings_in_spite_of_a_glitch():
    stages = 412 + np.random.default_rng(0).exponential(0.4, 2000)
    stages[7] = 0
    assert 411.8 < reference_stage(stages) < 412
