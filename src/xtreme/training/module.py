"""The Lightning module that each task's own extends: it runs one phase of a model's training."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch
from pytorch_lightning import LightningModule
from torch import Tensor, nn

from xtreme.errors import UserError
from xtreme.training.averaging import WeightAverage
from xtreme.training.distributed import from_every_process
from xtreme.training.optimisation import Optimisation
from xtreme.training.phases import Phase, Phased, Terms, Update
from xtreme.training.precision import suit_scale_to
from xtreme.training.progress import Progress
from xtreme.training.windows import WindowData

# Steps between checks of the loss on a CPU. Reading it would make a GPU wait, so there an epoch's end must do.
_CHECK_EVERY = 25


class DivergedError(UserError):
    """A term of the loss is no longer a number."""


class TaskModule(LightningModule):
    """Composes a model and a loss. A task supplies `objective` and `score`, and `prepare` if it needs it."""

    def __init__(self, model: nn.Module, loss: nn.Module | None) -> None:
        super().__init__()
        self.model = model
        self.loss = loss
        self.automatic_optimization = False
        self.fused = False  # whether all weights are updated in one call
        self._sums: dict[str, Tensor] = {}
        self._counts: dict[str, int] = defaultdict(int)
        self._average: WeightAverage | None = None

    @abstractmethod
    def objective(self, batch: Any, epoch: int) -> Terms:
        """The terms of the configured loss."""

    @abstractmethod
    def score(self, batch: Any) -> Terms:
        """Means over a validation batch. The first, lower being better, picks the best epoch."""

    def prepare(self, data: WindowData, fine_tuning: bool) -> None:
        """Fit what is fitted without gradients. It runs once, before the first phase."""

    def finish(self, data: WindowData) -> None:
        """Fit what depends on the final weights. It runs once, in eval mode, after the last phase."""

    def phases(self) -> list[Phase]:
        weights = [weight for weight in self.model.parameters() if weight.requires_grad]
        usual = Phase("", [Update(weights, self.objective)], self.score)
        if isinstance(self.model, Phased):
            return self.model.phases(usual)
        return [usual] if weights else []

    @contextmanager
    def full_precision(self) -> Iterator[None]:
        """Losses are computed in fp32, whatever the network runs in."""
        with torch.autocast(self.device.type, enabled=False):
            yield

    def enter(
        self,
        phase: Phase,
        data: WindowData,
        settings: Optimisation,
        progress: Progress,
        seed: int,
        epoch_finished: Callable[[], None],
    ) -> None:
        """Set the phase that the next `Trainer.fit` runs."""
        self._phase, self._settings, self._progress = phase, settings, progress
        self._data, self._seed, self._epoch_finished = data, seed, epoch_finished

    @property
    def epoch_seed(self) -> int:
        """Each epoch has random numbers of its own, so a resumed run draws what an unbroken one would."""
        place = [self._seed, self._progress.phase, self._progress.epoch]
        return int(np.random.SeedSequence(place).generate_state(1)[0])

    def configure_optimizers(self) -> list[torch.optim.Optimizer]:
        # The fused kernel takes no complex weights.
        fused = self.fused and all(weight.is_floating_point() for weight in self.parameters())
        decay = self._settings.weight_decay
        return [
            torch.optim.AdamW(update.parameters, betas=update.betas, weight_decay=decay, fused=fused or None)
            for update in self._phase.updates
        ]

    def on_train_start(self) -> None:
        momentum = self._settings.averaging
        self._average = WeightAverage(self.model.parameters(), momentum) if momentum else None
        # Not strict: a run may resume on hardware that has no use for the loss scaler, which comes last.
        for part, state in zip(self._stateful_parts(), self._progress.optimisation, strict=False):
            part.load_state_dict(state)

    def on_train_epoch_start(self) -> None:
        torch.manual_seed(self.epoch_seed + self.global_rank)
        self._sums.clear()
        self._counts.clear()
        decay = self._settings.rate_factor(self._progress.epoch)
        for update, optimiser in zip(self._phase.updates, self.trainer.optimizers, strict=True):
            optimiser.param_groups[0]["lr"] = (update.learning_rate or self._settings.learning_rate) * decay

    def training_step(self, windows: Tensor, index: int) -> None:
        optimisers = self.optimizers()
        # A batch too large for memory is passed in pieces, whose gradients add up to one step.
        pieces = [self._data.gather(piece) for piece in windows.chunk(self._data.pieces)]
        for update, optimiser in zip(
            self._phase.updates, optimisers if isinstance(optimisers, list) else [optimisers], strict=True
        ):
            self.model.zero_grad()
            for batch in pieces:
                terms = update.objective(batch, self._progress.epoch)
                with self.full_precision():
                    loss = torch.stack(list(terms.values())).sum() / len(pieces)
                    if self._scaler and not (self._sums or self._progress.epoch):
                        suit_scale_to(loss, self._scaler)
                    self.manual_backward(loss)
                self._add("training", terms, 1)
            optimiser.step()
            # Autocast keeps its low-precision copies of the weights until the step ends; they are stale now.
            torch.clear_autocast_cache()
        if self._average:
            self._average.update()
        if index % _CHECK_EVERY == 0 and self.device.type == "cpu":
            self._means()

    def on_before_optimizer_step(self, optimizer: torch.optim.Optimizer) -> None:
        if not self._settings.clip_norm:
            return
        (group,) = optimizer.param_groups
        if self._scaler and group["fused"]:
            # Lightning leaves unscaling to a fused optimiser, which would do it after the clipping.
            self._scaler.unscale_(optimizer)
        nn.utils.clip_grad_norm_(group["params"], self._settings.clip_norm, foreach=self.fused or None)

    def on_validation_start(self) -> None:
        # The same noise at every epoch, so that a stochastic score changes with the weights alone.
        torch.manual_seed(self._seed)
        if self._average:
            self._average.swap()

    def validation_step(self, windows: Tensor, index: int) -> None:
        if self._phase.score:
            self._add("validation", self._phase.score(self._data.gather(windows)), len(windows))

    def on_validation_end(self) -> None:
        progress, means = self._progress, self._means()
        prefix = f"{self._phase.name}/" if self._phase.name else ""
        progress.curves.append({prefix + name: value for name, value in means.items()})
        score = next((value for name, value in means.items() if name.startswith("validation/")), None)
        if score is None:
            progress.best_weights = self._weights()
        elif score < progress.best_score:
            progress.best_score, progress.best_epoch, progress.best_weights = (
                score,
                progress.epoch,
                self._weights(),
            )
        if self._average:
            self._average.swap()

    def on_train_epoch_end(self) -> None:
        progress = self._progress
        progress.epoch += 1
        progress.weights = self._weights()
        progress.optimisation = [part.state_dict() for part in self._stateful_parts()]
        self.trainer.should_stop = self._settings.stops(progress.scores())
        if self.trainer.is_global_zero:
            self._epoch_finished()

    @property
    def _scaler(self) -> Any:
        """Scales the loss in fp16, so that small gradients do not vanish."""
        return getattr(self.trainer.precision_plugin, "scaler", None)

    def _stateful_parts(self) -> list[Any]:
        return [part for part in (*self.trainer.optimizers, self._average, self._scaler) if part is not None]

    def _weights(self) -> dict[str, Tensor]:
        return {name: value.detach().to("cpu", copy=True) for name, value in self.model.state_dict().items()}

    def _add(self, stage: str, terms: Terms, weight: int) -> None:
        for name, value in terms.items():
            key = f"{stage}/{name}"
            self._sums[key] = self._sums.get(key, 0) + value.detach().float() * weight
            self._counts[key] += weight

    def _means(self) -> dict[str, float]:
        """This epoch's figures so far; one that is not finite stops the run."""
        own = {key: float(total) / self._counts[key] for key, total in self._sums.items()}
        # All processes must see the same figures, or one would stop while the others wait for it.
        gathered = from_every_process(own)
        means = {key: float(np.mean([each[key] for each in gathered if key in each])) for key in own}
        for key, value in means.items():
            if not np.isfinite(value):
                stage, term = key.split("/", 1)
                phase = f" of the phase '{self._phase.name}'" if self._phase.name else ""
                raise DivergedError(
                    f"the {stage} loss term '{term}' became {'NaN' if np.isnan(value) else 'infinite'} in epoch "
                    f"{self._progress.epoch + 1}{phase}. Lower training.learning_rate, or set training.clip_norm=1."
                )
        return means
