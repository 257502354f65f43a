"""A point estimate from any encoder: the FCN, LSTM, Transformer, Informer and InceptionTime baselines."""

from collections.abc import Sequence

from torch import nn

from xtreme.maxima.encoders.encoder import Encoder
from xtreme.maxima.models.network import EncodingModel
from xtreme.maxima.representations.representation import Representation
from xtreme.maxima.windows import Estimate, Inputs


class Regressor(EncodingModel):
    def __init__(
        self,
        encoder: Encoder,
        forecast_models: Sequence[str] = (),
        representation: Representation | None = None,
        anchored: bool = True,
    ) -> None:
        super().__init__(encoder, representation, forecast_models, anchored)
        self.head = nn.Linear(self.width, 1)

    def forward(self, inputs: Inputs) -> Estimate:
        return Estimate(self.start(inputs) + self.head(self.features(inputs)).float()[:, 0])
