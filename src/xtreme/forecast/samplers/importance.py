"""SEED's importance-enhanced oversampling (its Algorithm 1)."""

import logging
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field, PositiveInt

from xtreme.data.windows import Origins
from xtreme.durations import Duration, nearest_steps
from xtreme.forecast.samplers.pool import Pool, choose, report_shortage

log = logging.getLogger(__name__)


class ImportanceSampler:
    """A drawn window whose horizon reaches the threshold is replaced by all the windows, `spacing` apart,
    that have its peak in their horizon.

    `threshold` is in the data's units. Without one, it is the `quantile` of the windows' peaks.
    """

    def __init__(
        self,
        horizon: int,
        step: pd.Timedelta,
        samples: PositiveInt,
        threshold: float | None = None,
        quantile: Annotated[float, Field(ge=0, le=1)] = 0.95,
        spacing: Duration = "2h",
    ) -> None:
        self.samples, self.threshold, self.quantile = samples, threshold, quantile
        steps, middle = nearest_steps(spacing, step), (horizon + 1) // 2
        # One of the windows has the peak in the middle of its horizon.
        self.leads = np.arange((middle - 1) % steps + 1, horizon + 1, steps)

    def fit(self, pool: Pool) -> None:
        self.pool, self.peaks = pool, pool.peak_rows(pool.origins)
        heights = pool.column(0)[self.peaks]
        threshold = float(np.quantile(heights, self.quantile)) if self.threshold is None else self.threshold
        self.important = heights >= threshold
        log.info("Sampler: %d windows peak at or above %.4g.", self.important.sum(), threshold)
        report_shortage(
            "importance", int(self.important.sum()), 1, "Lower sampler.threshold or sampler.quantile."
        )

    def draw(self, random: np.random.Generator) -> Origins:
        drawn = choose(np.arange(len(self.peaks)), self.samples, random)
        important = self.important[drawn]
        around = self.pool.keep_valid((self.peaks[drawn[important], None] - self.leads).ravel())
        # Thinning the result keeps the algorithm's proportions, and more storms than stopping early would.
        return choose(np.concatenate([self.pool.origins[drawn[~important]], around]), self.samples, random)
