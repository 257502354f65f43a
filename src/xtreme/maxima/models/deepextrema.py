"""DeepExtrema (Galib 2024, chapter 3): an encoder that gives each window a GEV of its own."""

from collections.abc import Sequence

from pydantic import NonNegativeFloat

from xtreme.maxima.encoders.encoder import Encoder
from xtreme.maxima.models.gev_head import GEVHead
from xtreme.maxima.models.network import EncodingModel
from xtreme.maxima.representations.representation import Representation
from xtreme.maxima.windows import Estimate, Form, Inputs, TrainingSet


class DeepExtrema(EncodingModel):
    def __init__(
        self,
        encoder: Encoder,
        forecast_models: Sequence[str] = (),
        representation: Representation | None = None,
        anchored: bool = True,
        tolerance: NonNegativeFloat = 0.1,
        bias_offset: bool = True,
        gumbel_start: bool = True,
        form: Form = "text",
    ) -> None:
        super().__init__(encoder, representation, forecast_models, anchored)
        self.head = GEVHead(self.width, tolerance, bias_offset, gumbel_start, form)

    def fit(self, training: TrainingSet) -> None:
        super().fit(training)
        self.head.fit(training, self.features, self.start)

    def forward(self, inputs: Inputs) -> Estimate:
        return self.head(self.features(inputs), self.start(inputs))
