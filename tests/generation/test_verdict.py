import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from tests.rivers import dataset_of, river
from xtreme.data.splits import Period
from xtreme.generation.datamodule import first_rows
from xtreme.generation.evaluation import WindowScorer
from xtreme.generation.verdict import verdict_on

DATASET = dataset_of(river(8000), horizon=24)
SCORER = WindowScorer(DATASET, first_rows(DATASET, Period.TRAINING), first_rows(DATASET, Period.TEST))
OTHER_YEARS = sliding_window_view(river(8000, seed=1).flow.to_numpy(), 24)[::7]


@pytest.mark.parametrize(
    ("windows", "passes", "headline"),
    [
        (OTHER_YEARS, 1.0, "Its windows are like the real ones."),
        (OTHER_YEARS, 3.0, "rare peaks come too often or too seldom"),
        (SCORER.training[::7], 1.0, "copies of the training windows"),
        (
            np.random.default_rng(0).permuted(OTHER_YEARS, axis=1),
            1.0,
            "useless: its changes from step to step",
        ),
        (10 * OTHER_YEARS, 1.0, "useless: its peaks"),
    ],
)
def test_the_verdict_tells_real_windows_from_copies_and_noise(windows, passes, headline):
    figures = SCORER.score_generated(windows) | {"flood_volume_ratio": 1.0}
    verdict = verdict_on(windows, SCORER, figures, SCORER.score_training(), {10: passes}, "", DATASET.layout)
    assert headline in verdict.headline


def test_the_largest_floods_must_have_their_volume_too():
    figures = SCORER.score_generated(OTHER_YEARS) | {
        "flood_volume_ratio": 0.85,
        "largest_flood_volume_ratio": 0.67,
    }
    verdict = verdict_on(OTHER_YEARS, SCORER, figures, SCORER.score_training(), {10: 1.0}, "", DATASET.layout)
    assert verdict.grade == "mixed" and "largest floods have 67% of the volume" in verdict.headline
