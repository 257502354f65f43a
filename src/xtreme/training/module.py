"""The Lightning module that each task's own extends: it runs one phase of a model's training."""

import inspect
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import torch
from pytorch_lightning import LightningModule
from torch import Tensor, nn
from torch.optim.lr_scheduler import ReduceLROnPlateau

from xtreme.errors import UserError
from xtreme.training.averaging import WeightAverage
from xtreme.training.contracts import as_terms, blaming, is_users, name_of
from xtreme.training.distributed import from_every_process
from xtreme.training.optimisation import Optimisation
from xtreme.training.options import Loop
from xtreme.training.phases import Phase, Phased, Terms, Update
from xtreme.training.precision import suit_scale_to
from xtreme.training.progress import Progress
from xtreme.training.stored_state import restore, state_of
from xtreme.training.windows import WindowData

# Steps between checks of the loss on a CPU. Reading it would make a GPU wait, so there an epoch's end must do.
_CHECK_EVERY = 25


class DivergedError(UserError):
    """A term of the loss is no longer a number."""


class TaskModule(LightningModule):
    """Composes a model and a loss. A task supplies `objective` and `score`, and `prepare` if it needs it."""

    loss_contract = ""  # a sentence on what a loss is given, for a user whose own fails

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

    def loss_terms(self, *arguments: Any) -> Terms:
        """Call the loss."""
        assert self.loss is not None
        with self.full_precision(), blaming("loss", self.loss, self.loss_contract):
            return as_terms(self.loss(*arguments), self.loss)

    def enter(
        self,
        phase: Phase,
        data: WindowData,
        settings: Optimisation,
        progress: Progress,
        seed: int,
        loop: Loop,
    ) -> None:
        """Set the phase that the next `Trainer.fit` runs."""
        self._phase, self._settings, self._progress = phase, settings, progress
        self._data, self._seed, self._loop = data, seed, loop
        self._average = None

    @property
    def epoch_seed(self) -> int:
        """Each epoch has random numbers of its own, so a resumed run draws what an unbroken one would."""
        place = [self._seed, self._progress.phase, self._progress.epoch]
        return int(np.random.SeedSequence(place).generate_state(1)[0])

    def configure_optimizers(self) -> list[torch.optim.Optimizer]:
        # The fused kernel takes no complex weights.
        fused = self.fused and all(weight.is_floating_point() for weight in self.parameters())
        return [self._loop.optimiser(update, self._settings, fused) for update in self._phase.updates]

    def on_train_start(self) -> None:
        settings, progress, loop, trainer = self._settings, self._progress, self._loop, self.trainer
        if settings.averaging:
            self._average = WeightAverage(self.model.parameters(), settings.averaging)
        steps = int(
            (trainer.max_epochs or 1) * (trainer.num_training_batches if loop.interval == "step" else 1)
        )
        self._schedulers = [
            loop.scheduler(each, settings, steps) for each in trainer.optimizers if loop.scheduler
        ]
        self._needs_closure = _needs_closure(trainer.optimizers[0])
        # Not strict: a run may resume on hardware that has no use for the loss scaler, which comes last.
        for part, state in zip(self._stateful_parts(), progress.optimisation, strict=False):
            restore(part, state)
        for scheduler, state in zip(self._schedulers, progress.schedulers, strict=False):
            restore(scheduler, state)
        if not progress.schedulers:  # releases up to 0.2.0 stored none
            for _ in range(progress.epoch):
                self._step_schedulers()

    def on_train_epoch_start(self) -> None:
        torch.manual_seed(self.epoch_seed + self.global_rank)
        self._sums.clear()
        self._counts.clear()
        self._is_noted = False

    def training_step(self, windows: Tensor, index: int) -> Tensor:
        optimisers = self.optimizers()
        # A batch too large for memory is passed in pieces, whose gradients add up to one step.
        pieces = [self._data.gather(piece) for piece in windows.chunk(self._data.pieces)]
        for update, optimiser in zip(
            self._phase.updates, optimisers if isinstance(optimisers, list) else [optimisers], strict=True
        ):
            if self._needs_closure:
                loss = optimiser.step(closure=partial(self._gradients, update, pieces))
            else:
                loss = self._gradients(update, pieces)
                if is_users(optimiser.optimizer) and not self._scaler:
                    # Lightning has the gradients clipped in the closure, which a user's class may never call.
                    self.on_before_optimizer_step(optimiser.optimizer)
                optimiser.step()
            # Autocast keeps its low-precision copies of the weights until the step ends; they are stale now.
            torch.clear_autocast_cache()
        if self._average:
            self._average.update()
        if self._loop.interval == "step":
            self._step_schedulers()
        if 0 < self.trainer.max_steps <= self.global_step:
            self.trainer.should_stop = True  # or Lightning would end without validating
        if index % _CHECK_EVERY == 0 and self.device.type == "cpu":
            self._means()
        return loss

    def _gradients(self, update: Update, pieces: list[Any]) -> Tensor:
        """Leave them in the weights, and return the batch's loss."""
        self.model.zero_grad()
        losses = []
        for batch in pieces:
            terms = update.objective(batch, self._progress.epoch)
            with self.full_precision():
                loss = torch.stack(list(terms.values())).sum() / len(pieces)
                if not loss.requires_grad:
                    raise UserError(
                        f"no gradient leads from the loss {name_of(self.loss)} to the weights of "
                        f"{name_of(self.model)}. Compute both with torch, and without .detach() or .item()."
                    )
                if self._scaler and not (self._sums or self._progress.epoch):
                    suit_scale_to(loss, self._scaler)
                self.manual_backward(loss)
            self._add("training", terms, 1)
            losses.append(loss.detach())
        return sum(losses[1:], losses[0])

    def on_before_optimizer_step(self, optimizer: torch.optim.Optimizer) -> None:
        if not (limit := self._settings.clip_norm):
            return
        if self._scaler and optimizer.param_groups[0].get("fused"):
            # Lightning leaves unscaling to a fused optimiser, which would do it after the clipping.
            self._scaler.unscale_(optimizer)
        by_norm = self._loop.options.gradient_clip_algorithm == "norm"
        clip: Any = nn.utils.clip_grad_norm_ if by_norm else nn.utils.clip_grad_value_
        weights = [weight for group in optimizer.param_groups for weight in group["params"]]
        clip(weights, limit, foreach=self.fused or None)

    def on_validation_start(self) -> None:
        # The same noise at every epoch, so that a stochastic score changes with the weights alone.
        torch.manual_seed(self._seed)
        self._swap_average()

    def validation_step(self, windows: Tensor, index: int) -> None:
        if self._phase.score:
            self._add("validation", self._phase.score(self._data.gather(windows)), len(windows))

    def on_validation_end(self) -> None:
        self._swap_average()

    def note_epoch(self) -> None:
        """Keep the epoch's figures, and the weights if they are the best. Without any score, the last stay."""
        progress, means = self._progress, self._means()
        progress.curves.append({self._prefix + name: value for name, value in means.items()})
        score = next((value for name, value in means.items() if name.startswith("validation/")), None)
        if score is None:
            if progress.best_epoch < 0:
                progress.best_weights = self._weights()
        elif score < progress.best_score:
            progress.best_score, progress.best_epoch = score, progress.epoch
            progress.best_weights = self._weights()
        # Callbacks monitor these, by our names or by the two that Lightning's users know.
        usual = {"train/loss": sum(value for name, value in means.items() if name.startswith("training/"))}
        self._figures = means | usual | ({} if score is None else {"val/loss": score})
        self.trainer.callback_metrics.update({name: torch.tensor(x) for name, x in self._figures.items()})
        self._is_noted = True

    def on_train_epoch_end(self) -> None:
        if not self._is_noted:  # an epoch without validation
            self._swap_average()
            self.note_epoch()
            self._swap_average()
        if self._loop.interval == "epoch":
            self._step_schedulers()
        if self._settings.stops(self._progress.scores(unfinished=1)):
            self.trainer.should_stop = True

    def note_state(self) -> None:
        """Keep what the next epoch starts from, and the figures that callbacks have logged."""
        progress = self._progress
        progress.weights = self._weights()
        progress.optimisation = [state_of(part) for part in self._stateful_parts()]
        progress.schedulers = [state_of(scheduler) for scheduler in self._schedulers]
        for name, value in self.trainer.callback_metrics.items():
            if name not in self._figures and not name.startswith(("validation/", "val/loss")):
                progress.curves[-1][self._prefix + name] = float(value)

    @property
    def _prefix(self) -> str:
        return f"{self._phase.name}/" if self._phase.name else ""

    def _swap_average(self) -> None:
        if self._average:
            self._average.swap()

    def _step_schedulers(self) -> None:
        for scheduler in self._schedulers:
            if isinstance(scheduler, ReduceLROnPlateau):
                is_scored = self._phase.score and self.trainer.enable_validation
                if (figure := self._figures.get("val/loss" if is_scored else "train/loss")) is not None:
                    scheduler.step(figure)
            # A sampler may draw more in one epoch than in another, and a cycle refuses a step past its end.
            elif (last := vars(scheduler).get("total_steps")) is None or scheduler.last_epoch < last:
                scheduler.step()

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


def _needs_closure(optimiser: torch.optim.Optimizer) -> bool:
    """As L-BFGS does, which computes the loss several times in a step."""
    closure = inspect.signature(type(optimiser).step).parameters.get("closure")
    return closure is not None and closure.default is closure.empty
