"""Every training window is as likely as any other."""

from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt

from xtreme.data.windows import Origins
from xtreme.forecast.samplers.pool import Pool
from xtreme.training.capabilities import Capabilities


class UniformSampler:
    capabilities = Capabilities(reads_gaps=True)

    def __init__(
        self, samples: PositiveInt, gauges: int = 1, growth: Annotated[float, Field(ge=0, le=1)] = 0.0
    ) -> None:
        """Gauges have much in common, so that many need less than as many times the windows of one."""
        self.samples = round(samples * gauges**growth)

    def fit(self, pool: Pool) -> None:
        self.origins = pool.origins

    def draw(self, random: np.random.Generator) -> Origins:
        return random.choice(self.origins, min(self.samples, len(self.origins)), replace=False)
