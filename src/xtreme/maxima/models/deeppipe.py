"""DeepPIPE (Wang and others, 2020): a point and an interval around it, with no distribution assumed."""

from collections.abc import Sequence

import torch
from torch import nn
from torch.nn.functional import softplus

from xtreme.maxima.encoders.encoder import Encoder
from xtreme.maxima.models.network import EncodingModel
from xtreme.maxima.representations.representation import Representation
from xtreme.maxima.windows import Estimate, Inputs


class DeepPIPE(EncodingModel):
    def __init__(
        self,
        encoder: Encoder,
        forecast_models: Sequence[str] = (),
        representation: Representation | None = None,
        anchored: bool = True,
    ) -> None:
        super().__init__(encoder, representation, forecast_models, anchored)
        self.head = nn.Linear(self.width, 3)

    def forward(self, inputs: Inputs) -> Estimate:
        change, below, above = self.head(self.features(inputs)).float().unbind(1)
        point = self.start(inputs) + change
        return Estimate(
            point, interval=torch.stack([point - softplus(below), point + softplus(above)], dim=1)
        )
