"""Every training window is as likely as any other."""

import numpy as np
from pydantic import PositiveInt

from xtreme.data.windows import Origins
from xtreme.forecast.samplers.pool import Pool


class UniformSampler:
    reads_gaps = True

    def __init__(self, samples: PositiveInt) -> None:
        self.samples = samples

    def fit(self, pool: Pool) -> None:
        self.origins = pool.origins

    def draw(self, random: np.random.Generator) -> Origins:
        return random.choice(self.origins, min(self.samples, len(self.origins)), replace=False)
