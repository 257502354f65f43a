"""EVL (Ding and others, 2019): a memory of past windows votes on whether an extreme event is coming."""

import math
from collections.abc import Sequence
from typing import Annotated

import torch
from pydantic import Field
from torch import Tensor, nn

from xtreme.maxima.encoders.encoder import Encoder
from xtreme.maxima.models.network import EncodingModel
from xtreme.maxima.representations.representation import Representation
from xtreme.maxima.windows import Alarm, Estimate, Inputs, TrainingSet


class EVL(EncodingModel):
    remembered: Tensor  # (memory, history, 1 + covariates)
    was_extreme: Tensor  # (memory,)
    level: Tensor
    share: Tensor

    def __init__(
        self,
        encoder: Encoder,
        history: int,
        covariates: int,
        forecast_models: Sequence[str] = (),
        representation: Representation | None = None,
        anchored: bool = True,
        memory: Annotated[int, Field(ge=2)] = 64,
        extreme_share: Annotated[float, Field(gt=0, lt=1)] = 0.1,
    ) -> None:
        super().__init__(encoder, representation, forecast_models, anchored)
        self.head = nn.Linear(self.width, 1)
        self.query = nn.Linear(self.width, self.width)
        self.lift = nn.Parameter(torch.tensor(0.1))
        self.register_buffer("remembered", torch.zeros(memory, history, 1 + covariates))
        self.register_buffer("was_extreme", torch.zeros(memory))
        self.register_buffer("level", torch.tensor(0.0))
        self.register_buffer("share", torch.tensor(extreme_share))

    def fit(self, training: TrainingSet) -> None:
        super().fit(training)
        self.level.copy_(training.maxima.quantile(1 - self.share))
        # Half of the memory is of extreme windows; a uniform draw might hold none.
        size, share = len(self.remembered), float(self.share)
        ranks = torch.cat(
            [torch.linspace(0, 1 - share, size - size // 2), torch.linspace(1, 1 - share, size // 2)]
        )
        chosen = (
            training.maxima.argsort(stable=True)[(ranks * (len(training.maxima) - 1)).long()].sort().values
        )
        self.was_extreme.copy_(training.maxima[chosen] > self.level)
        first = 0
        for inputs in training.batches():
            here = (chosen >= first) & (chosen < first + len(inputs.history))
            self.remembered[here] = inputs.history[chosen[here] - first]
            first += len(inputs.history)

    def forward(self, inputs: Inputs) -> Estimate:
        features = self.features(inputs)
        similarity = self.query(features) @ self.encoder(self.remembered).T / math.sqrt(self.width)
        vote = (similarity.float().softmax(1) * self.was_extreme).sum(1)
        point = self.start(inputs) + self.head(features).float()[:, 0] + self.lift * vote
        return Estimate(point, alarm=Alarm(vote, self.level, self.share))
