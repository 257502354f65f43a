"""MSEED's rain-driven oversampling (its Algorithm 1)."""

import logging
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field, PositiveFloat, PositiveInt
from scipy.ndimage import maximum_filter1d

from xtreme.data.windows import Origins
from xtreme.durations import Duration, nearest_steps
from xtreme.forecast.mixture import fit_mixture
from xtreme.forecast.samplers.pool import Pool, choose, report_shortage

log = logging.getLogger(__name__)


class GmmSampler:
    """Draws a share of the windows from around the peaks that follow heavy rain.

    Without rain, the target stands in for it.
    """

    def __init__(
        self,
        step: pd.Timedelta,
        has_rain: bool,
        samples: PositiveInt,
        oversampled_share: Annotated[float, Field(ge=0, le=1)] = 0.2,
        components: PositiveInt = 3,
        threshold_factor: PositiveFloat = 1.2,
        reach: Duration = "36h",
        spacing: PositiveInt = 1,
        repeats: PositiveInt = 2,
    ) -> None:
        self.column = 1 if has_rain else 0
        self.samples, self.oversampled = samples, round(samples * oversampled_share)
        self.components, self.threshold_factor = components, threshold_factor
        self.reach = nearest_steps(reach, step)
        self.offsets = spacing * np.arange(repeats) - spacing * repeats // 2

    def fit(self, pool: Pool) -> None:
        self.origins = pool.origins
        rain = pool.column(self.column)
        self.threshold = self.threshold_factor * fit_mixture(rain[pool.origins], self.components).means.max()
        stormy = maximum_filter1d(rain > self.threshold, 2 * self.reach + 1, mode="constant")
        peaks = pool.peak_rows(pool.origins[stormy[pool.origins]])
        # A peak appears once for each window that leads to it, as when windows are drawn and tested in turn.
        self.extreme = pool.keep_valid((peaks[:, None] + self.offsets).ravel())
        name = pool.dataset.record.columns[self.column]
        log.info("Sampler: %d windows have %s above %.4g nearby.", len(peaks), name, self.threshold)
        report_shortage(
            "gmm", len(self.extreme), self.oversampled, "Lower sampler.threshold_factor to find more."
        )

    def draw(self, random: np.random.Generator) -> Origins:
        extreme = choose(self.extreme, self.oversampled if len(self.extreme) else 0, random)
        return np.concatenate([extreme, choose(self.origins, self.samples - len(extreme), random)])
