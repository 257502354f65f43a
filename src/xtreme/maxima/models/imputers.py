"""Ways to fill in missing model forecasts: Self-Recover's (section 4.3.1), at random, and by their mean."""

from collections.abc import Sequence
from typing import Annotated, Any

import torch
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt
from torch import Tensor, nn

from xtreme.errors import UserError
from xtreme.maxima.augmentations import AUGMENTATIONS, Augmentation
from xtreme.maxima.contrastive import nt_xent
from xtreme.maxima.encoders.lstm import LSTMEncoder
from xtreme.maxima.losses import Share
from xtreme.maxima.windows import Blocks, Inputs, TrainingSet
from xtreme.training.phases import Phase, Terms, Update


class GaussianImputer(nn.Module):
    """Draws each missing value from a normal with the mean and deviation of the training forecasts."""

    moments: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("moments", torch.tensor([0.0, 1.0]))

    def fit(self, training: TrainingSet) -> None:
        known = training.map(lambda inputs: inputs.forecasts[inputs.forecasts.isfinite()])
        self.moments.copy_(torch.stack([known.mean(), known.std(correction=0)]))

    def forward(self, inputs: Inputs) -> Tensor:
        # Outside training the draw is fixed, so that a prediction can be repeated.
        generator = None if self.training else torch.Generator().manual_seed(0)
        noise = torch.randn(inputs.forecasts.shape, generator=generator).to(inputs.forecasts)
        return torch.where(
            inputs.forecasts.isfinite(), inputs.forecasts, self.moments[0] + self.moments[1] * noise
        )


class SelfSupervisedImputer(nn.Module):
    """An encoder-decoder drafts all forecasts from the history; a denoising autoencoder revises the draft."""

    familiar: Tensor  # (forecast models,), whether training had any forecast by each

    def __init__(
        self,
        history: int,
        horizon: int,
        covariates: int,
        forecast_models: Sequence[str],
        hidden: PositiveInt = 32,
        layers: PositiveInt = 2,
        longest_sequence: PositiveInt | None = None,
        augmentations: Sequence[Augmentation] = ("jitter", "scale", "flip"),
        strength: NonNegativeFloat = 0.1,
        temperature: PositiveFloat = 1.0,
        dropped_share: Annotated[float, Field(gt=0, lt=1)] = 0.3,
        history_contrast_weight: Share = 0.02,
        forecast_contrast_weight: Share = 0.02,
        reconstruction_weight: Share = 0.6,
        covered_epochs: PositiveInt = 200,
        joint_epochs: PositiveInt = 100,
        reads_changes: bool = True,
        anchored: bool = True,
    ) -> None:
        super().__init__()
        self.weights = {
            "history_contrast": history_contrast_weight,
            "forecast_contrast": forecast_contrast_weight,
            "reconstruction": reconstruction_weight,
        }
        self.weights["draft_rmse"] = 1 - sum(self.weights.values())
        if self.weights["draft_rmse"] < -1e-9:
            raise UserError(
                "the three weights of model.imputer add up to more than 1; the draft's RMSE gets the rest."
            )
        self.augmentations, self.strength = [AUGMENTATIONS[name] for name in augmentations], strength
        self.temperature, self.dropped_share, self.anchored = temperature, dropped_share, anchored
        self.covered_epochs, self.joint_epochs = covered_epochs, joint_epochs

        # At least one model, so that the layers can be built and Self-Recover itself can refuse the data.
        shape, wide = (horizon, max(1, len(forecast_models))), 4 * hidden
        size = shape[0] * shape[1]
        self.encoder = LSTMEncoder(history, covariates, hidden, layers, longest_sequence, reads_changes)
        self.decoder = nn.Sequential(_two_layers(self.encoder.width, wide, size), nn.Unflatten(1, shape))
        self.denoising_encoder = _two_layers(3 * size, wide, wide)
        self.denoising_decoder = nn.Sequential(nn.GELU(), nn.Linear(wide, size), nn.Unflatten(1, shape))
        self.project_history = _two_layers(self.encoder.width, wide, hidden)
        self.project_forecasts = _two_layers(wide, wide, hidden)
        self.register_buffer("familiar", torch.ones(shape[1], dtype=torch.bool))
        self.register_load_state_dict_pre_hook(_supply_familiar)

    def fit(self, training: TrainingSet) -> None:
        present = training.map(lambda inputs: inputs.forecasts.isfinite().any(1)).any(0)
        self.familiar.copy_(present | self.familiar if training.fine_tuning else present)

    def forward(self, inputs: Inputs) -> Tensor:
        known = inputs.forecasts.isfinite()
        draft = self._draft(self.encoder(inputs.history), inputs.last)
        given = torch.where(known, inputs.forecasts, draft)
        if not self.anchored:
            return torch.where(known, given, self._denoise(draft, given, known)[0])
        # A model that came after the training period meets only untrained weights. So it is kept from the
        # autoencoder, counts in the shared surprise alone, and is itself filled in by the others' mean.
        restored = self._denoise(draft, given, known & self.familiar)[0]
        usual = _mean_of(draft, self.familiar.expand_as(known))
        surprise = given - torch.where(self.familiar, draft, usual)
        restored = restored + _mean_of(surprise, known) - _mean_of(surprise, known & self.familiar)
        others = torch.where(known.any(2, keepdim=True), _mean_of(given, known), usual)
        return torch.where(known, given, torch.where(self.familiar, restored, others))

    def phases(self) -> list[Phase]:
        """First the windows that have forecasts, then all of them (section 4.3.2)."""

        def covered(batch: Blocks, epoch: int) -> Terms:
            inputs = batch.inputs
            return self.losses(inputs.select(inputs.has_forecasts) if inputs.has_forecasts.any() else inputs)

        def joint(batch: Blocks, epoch: int) -> Terms:
            return self.losses(batch.inputs)

        def score(batch: Blocks) -> Terms:
            terms = covered(batch, 0)
            return {"loss": terms["reconstruction"] + terms["draft_rmse"]}

        weights = list(self.parameters())
        return [
            Phase("imputation_covered", [Update(weights, covered)], score, self.covered_epochs),
            Phase("imputation_joint", [Update(weights, joint)], score, self.joint_epochs),
        ]

    def losses(self, inputs: Inputs) -> Terms:
        """Equation 4.6."""
        # Two augmented views for the contrast, and the window as it is for the errors.
        embeddings = self.encoder(
            torch.cat([self._view(inputs.history), self._view(inputs.history), inputs.history])
        )
        draft = self._draft(embeddings, inputs.last.repeat(3))
        forecasts = inputs.forecasts.repeat(3, 1, 1)
        real = forecasts.isfinite()
        # A window without forecasts is asked to restore its own draft.
        clean = torch.where(real, forecasts, draft.detach())
        scored = real | ~inputs.has_forecasts.repeat(3)[:, None, None]
        # Forecasts go missing by the model, and now and then by the value.
        kept = scored & (torch.rand_like(draft[:, :1]) >= self.dropped_share)
        kept &= torch.rand_like(draft) >= self.dropped_share / 4
        restored, codes = self._denoise(draft.detach(), clean, kept)

        views, plain = slice(2 * len(inputs.last)), slice(2 * len(inputs.last), None)
        terms = {
            "history_contrast": self._contrast(self.project_history(embeddings[views])),
            "forecast_contrast": self._contrast(self.project_forecasts(codes[views])),
            "reconstruction": _mean_square((restored - clean)[plain], scored[plain]),
            "draft_rmse": (_mean_square((draft - clean)[plain], real[plain]) + 1e-12).sqrt(),
        }
        return {name: self.weights[name] * term for name, term in terms.items()}

    def _contrast(self, projections: Tensor) -> Tensor:
        first, second = projections.chunk(2)
        return nt_xent(first, second, self.temperature)

    def _view(self, history: Tensor) -> Tensor:
        for augment in self.augmentations:
            history = augment(history, self.strength)
        return history

    def _draft(self, embeddings: Tensor, last: Tensor) -> Tensor:
        draft = self.decoder(embeddings).float()
        return last[:, None, None] + draft if self.anchored else draft

    def _denoise(self, draft: Tensor, given: Tensor, kept: Tensor) -> tuple[Tensor, Tensor]:
        """All forecasts restored from the `kept` ones, and the autoencoder's code."""
        if not self.anchored:
            codes = self.denoising_encoder(torch.cat([draft, given * kept, kept.float()], dim=1).flatten(1))
            return self.denoising_decoder(codes).float(), codes
        surprise = (given - draft) * kept
        # The best first guess for a missing model is to surprise as the others do at that lead.
        shared = _mean_of(surprise, kept)
        codes = self.denoising_encoder(torch.cat([draft, surprise, kept.float()], dim=1).flatten(1))
        return draft + shared + self.denoising_decoder(codes).float(), codes


def mean_imputation(inputs: Inputs) -> Tensor:
    """The plain reference: the other models' mean at that lead, or the last value where there are none."""
    known = inputs.forecasts.isfinite()
    mean = _mean_of(inputs.forecasts.nan_to_num(), known)
    return torch.where(
        known, inputs.forecasts, torch.where(known.any(2, keepdim=True), mean, inputs.last[:, None, None])
    )


def _mean_of(values: Tensor, counted: Tensor) -> Tensor:
    """Over the counted models, and 0 where there are none: (batch, horizon, 1)."""
    return (values * counted).sum(2, keepdim=True) / counted.sum(2, keepdim=True).clamp(min=1)


def _supply_familiar(
    imputer: SelfSupervisedImputer, weights: dict[str, Tensor], prefix: str, *_: Any
) -> None:
    """Release 0.1.0 stored no such buffer, and treated every model as familiar."""
    weights.setdefault(f"{prefix}familiar", torch.ones_like(imputer.familiar))


def _two_layers(inputs: int, hidden: int, outputs: int) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, hidden), nn.GELU(), nn.Linear(hidden, outputs))


def _mean_square(errors: Tensor, counted: Tensor) -> Tensor:
    return (errors.square() * counted).sum() / counted.sum().clamp(min=1)
