"""What the neural models share: an encoder, an optional pretrained representation, and an anchor."""

from collections.abc import Sequence
from dataclasses import replace

import torch
from torch import Tensor, nn

from xtreme.maxima.encoders.encoder import Encoder
from xtreme.maxima.features import forecast_feature_count, forecast_features
from xtreme.maxima.models.anchor import Anchor
from xtreme.maxima.representations.representation import Representation
from xtreme.maxima.windows import Inputs, TrainingSet
from xtreme.training.phases import Phase

_FIRST_GAIN = 0.01


class EncodingModel(nn.Module):
    """Subclasses put a head on `features`, which has the encoder's width."""

    def __init__(
        self,
        encoder: Encoder,
        representation: Representation | None,
        forecast_models: Sequence[str],
        anchored: bool,
    ) -> None:
        super().__init__()
        self.encoder, self.representation = encoder, representation
        self.anchor = Anchor() if anchored else None
        # A pretrained summary at full strength explains the easy part at once, and the encoder never learns.
        self.gain = nn.Parameter(torch.full([representation.width], _FIRST_GAIN)) if representation else None
        self.width = encoder.width
        extra = forecast_feature_count(len(forecast_models)) + (representation.width if representation else 0)
        self.mix = nn.Sequential(nn.Linear(encoder.width + extra, self.width), nn.GELU())

    def fit(self, training: TrainingSet) -> None:
        if training.fine_tuning:
            return
        if self.representation:
            self.representation.load_pretrained()
        if self.anchor:
            self.anchor.fit(training)

    def phases(self, usual: Phase) -> list[Phase]:
        if self.representation is None:
            return [usual]
        frozen = set(self.representation.parameters())
        [update] = usual.updates
        downstream = replace(
            update, parameters=[weight for weight in update.parameters if weight not in frozen]
        )
        return [*self.representation.pretraining(), replace(usual, updates=[downstream])]

    def features(self, inputs: Inputs) -> Tensor:
        parts = [self.encoder(inputs.history), forecast_features(inputs)]
        if self.representation and self.gain is not None:
            parts.append(self.gain * self.representation.frozen(inputs.history))
        return self.mix(torch.cat([part.float() for part in parts], dim=1))

    def start(self, inputs: Inputs) -> Tensor:
        """What the head's estimate is added to."""
        return self.anchor(inputs) if self.anchor else torch.zeros_like(inputs.last)


Network = EncodingModel  # the released name
