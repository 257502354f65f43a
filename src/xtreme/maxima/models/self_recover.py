"""Self-Recover (Galib 2024, chapter 4): DeepExtrema on a history and on model forecasts that have gaps."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import torch
from pydantic import NonNegativeFloat, PositiveInt
from torch import Tensor, nn

from xtreme.errors import UserError
from xtreme.maxima.encoders.lstm import LSTMEncoder
from xtreme.maxima.losses import Share
from xtreme.maxima.models.anchor import Anchor
from xtreme.maxima.models.gev_head import GEVHead
from xtreme.maxima.models.imputers import GaussianImputer, SelfSupervisedImputer
from xtreme.maxima.models.naive import require_forecasts
from xtreme.maxima.windows import Estimate, Inputs, TrainingSet
from xtreme.training.phases import Phase

_TRUST_PACE = 4.0  # lets the few weights of a blend move as far as they must in a short training


class SelfRecover(nn.Module):
    """Without an `imputer`, gaps are filled at random, as in the dissertation's comparison."""

    def __init__(
        self,
        history: int,
        horizon: int,
        covariates: int,
        forecast_models: Sequence[str],
        imputer: SelfSupervisedImputer | None = None,
        hidden: PositiveInt = 32,
        layers: PositiveInt = 2,
        longest_sequence: PositiveInt | None = None,
        fusion: Literal["residual", "concatenate"] = "residual",
        residual_weight: NonNegativeFloat = 0.5,
        blends: PositiveInt | None = 2,
        forecast_dropout: Share = 0.2,
        tolerance: NonNegativeFloat = 0.1,
        bias_offset: bool = True,
        reads_changes: bool = True,
        anchored: bool = True,
        gumbel_start: bool = True,
    ) -> None:
        super().__init__()
        require_forecasts(forecast_models, "model=self_recover")
        self.fusion, self.residual_weight = fusion, residual_weight
        self.forecast_dropout = forecast_dropout
        self.imputer = imputer or GaussianImputer()
        width = 2 * hidden
        self.encode_history = nn.Sequential(
            LSTMEncoder(history, covariates, hidden, layers, longest_sequence, reads_changes),
            nn.Linear(width, width),
        )
        self.trust = nn.Parameter(0.1 * torch.randn(len(forecast_models), blends)) if blends else None
        channels = blends + 2 if blends else len(forecast_models)
        self.encode_forecasts = nn.Sequential(
            LSTMEncoder(horizon, channels - 1, hidden, layers, longest_sequence, reads_changes),
            nn.Linear(width, width),
        )
        self.mix = nn.Sequential(nn.Linear(width if fusion == "residual" else 2 * width, width), nn.GELU())
        self.anchor = Anchor() if anchored else None
        self.head = GEVHead(width, tolerance, bias_offset, gumbel_start)

    def fit(self, training: TrainingSet) -> None:
        if not training.map(lambda inputs: inputs.has_forecasts).any():
            raise UserError(
                "no training window has a model forecast, so Self-Recover has none to learn from. "
                "Supply earlier forecasts, or set a later data.validation_start."
            )
        self.imputer.fit(training)
        if self.anchor and not training.fine_tuning:
            self.anchor.fit(training)
        self.head.fit(training, self.features, self._start)

    def phases(self, usual: Phase) -> list[Phase]:
        if isinstance(self.imputer, GaussianImputer):
            return [usual]
        # `impute` passes no gradient, so the last phase leaves the imputer as it is.
        frozen = set(self.imputer.parameters())
        [update] = usual.updates
        predictor = replace(
            update, parameters=[weight for weight in update.parameters if weight not in frozen]
        )
        return [*self.imputer.phases(), replace(usual, updates=[predictor])]

    @torch.no_grad()
    def impute(self, inputs: Inputs) -> Tensor:
        return self.imputer(inputs)

    def features(self, inputs: Inputs) -> Tensor:
        """Equations 4.1 and 4.7."""
        from_forecasts = self.encode_forecasts(self._forecast_steps(inputs))
        from_history = self.encode_history(inputs.history)
        if self.fusion == "residual":
            return self.mix(from_history + self.residual_weight * from_forecasts)
        return self.mix(torch.cat([from_history, from_forecasts], dim=1))

    def forward(self, inputs: Inputs) -> Estimate:
        if self.training:
            # Few windows have forecasts; hiding some models keeps the network from leaning on any one.
            hidden = torch.rand_like(inputs.forecasts[:, :1]) < self.forecast_dropout
            inputs = replace(inputs, forecasts=inputs.forecasts.masked_fill(hidden, torch.nan))
        return self.head(self.features(inputs), self._start(inputs))

    def _start(self, inputs: Inputs) -> Tensor:
        return self.anchor(inputs) if self.anchor else torch.zeros_like(inputs.last)

    def _forecast_steps(self, inputs: Inputs) -> Tensor:
        """What the forecast encoder reads: (batch, horizon, channels)."""
        if self.trust is None:
            return self.impute(inputs)
        rise = self.impute(inputs) - inputs.last[:, None, None]
        # Models come and go over the years, and an encoder that reads each one learns their comings by heart.
        blended = rise @ (_TRUST_PACE * self.trust).softmax(0)
        # An imputed forecast knows no more than the history does, so the encoder is told where any is real.
        is_real = inputs.forecasts.isfinite().any(2, keepdim=True)
        return torch.cat([blended, rise.std(2, correction=0, keepdim=True), is_real], dim=2)
