import numpy as np
import pytest
import torch

from tests.rivers import dataset_of, river
from xtreme.maxima.predicted import PredictedExtremes
from xtreme.maxima.units import ExtremeScale
from xtreme.maxima.verdict import Judge
from xtreme.maxima.windows import Estimate

OBSERVED = np.tile([1.0, 1, 1, 9], 25)


def verdict_with(error):
    """The last reading is off by 4, and the other references by 2."""

    def estimates(error):
        return PredictedExtremes(Estimate(torch.from_numpy(OBSERVED + error)), ExtremeScale("maximum", 0, 1))

    references = {"last_value": estimates(4), "input_maximum": estimates(2), "global_gev": estimates(2)}
    origins, events = 12 * np.arange(100), {"low": np.zeros(100), "high": np.full(100, 8.5)}
    judge = Judge(
        dataset_of(river()), origins, OBSERVED, estimates(error), references, events, {"rmse": error}
    )
    return judge.verdict()


@pytest.mark.parametrize(
    ("error", "headline", "finding"),
    [
        (1, "It is better than persistence.", "75% lower than that of persistence"),
        (
            -1,
            "but it missed most of the extreme events",
            "8.5 in 25 of 100 windows. It predicted 0 of them (POD 0.00)",
        ),
        (2, "useless: it is no better than repeating the recent extreme", "50% lower"),
        (8, "useless: it is worse than persistence", "(POD 1.00), and gave 75 false alarms (FAR 0.75)"),
    ],
)
def test_the_verdict_by_hand(error, headline, finding):
    verdict = verdict_with(error)
    assert headline in verdict.headline
    assert finding in " ".join(verdict.findings)
