"""The generation task: new windows like the training period's, and how near they come to real ones."""

from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PositiveInt
from torch import nn

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.errors import UserError
from xtreme.generation import floods, rates
from xtreme.generation.datamodule import GenerationData, first_rows, window_maxima
from xtreme.generation.evaluation import MEANINGS, WindowScorer
from xtreme.generation.module import GenerationModule
from xtreme.generation.peaks import Law, PeakLaws
from xtreme.generation.plots import comparison_plots, flood_plots
from xtreme.generation.predictor import Synthesiser
from xtreme.generation.sampling import Windows, as_table, sample_batches
from xtreme.generation.verdict import verdict_on
from xtreme.generation.windows import Generator
from xtreme.training.contracts import require_loss
from xtreme.training.task import Evaluation, Saved, Task

_SHORTEST_WINDOW = 3
_REQUESTS = 256
_RARE_REQUESTS = 1024  # for the rates, and again for the floods' shapes


class GenerationTask(Task):
    predictor = Synthesiser

    def __init__(
        self,
        dataset: Dataset,
        seed: int,
        windows_per_epoch: PositiveInt = 8192,
        samples: PositiveInt = 2000,
        drawn_peaks: Law = "window_gev",
    ) -> None:
        horizon = dataset.layout.horizon
        if horizon < _SHORTEST_WINDOW:
            raise UserError(
                f"data.horizon is the length of a generated window: it must be at least {_SHORTEST_WINDOW} "
                f"steps, and is {horizon}. Set data.horizon=30, for example."
            )
        self.dataset, self.seed = dataset, seed
        self.windows_per_epoch, self.samples = windows_per_epoch, samples
        self.training = first_rows(dataset, Period.TRAINING)
        self.maxima = window_maxima(dataset.record.target, horizon)[self.training]
        self.peaks = PeakLaws.fit(self.maxima, self.training, dataset, drawn_peaks)

    def facts(self) -> dict[str, Any]:
        return {"peaks": asdict(self.peaks)}

    def adopt(self, model: nn.Module, saved: Saved) -> None:
        if saved.gauges and saved.keeps_scaling:
            self.peaks = PeakLaws(**saved.facts["peaks"])

    def compose(
        self, model: nn.Module, loss: nn.Module | None, sampler: Any
    ) -> tuple[GenerationModule, GenerationData]:
        name = type(model).__name__
        if not isinstance(model, Generator):
            raise UserError(f"{name} cannot generate: it is no xtreme.generation.windows.Generator.")
        if sampler is not None:
            raise UserError(
                f"{name} cannot train with the sampler {type(sampler).__name__}: generation draws windows "
                "evenly, since it would learn any other mix. Leave sampler= out."
            )
        if getattr(loss, "reads", None) is not model.output or (loss is None) != (model.output is None):
            found = "without a loss" if loss is None else f"with the loss {type(loss).__name__}"
            needs = f"one that reads a {model.output.__name__}" if model.output else "none, having its own"
            raise UserError(f"{name} cannot train {found}: it takes {needs}. Leave loss= out.")
        if loss is not None:
            require_loss(loss, "output")
        return GenerationModule(model, loss), GenerationData(
            self.dataset, self.training, self.windows_per_epoch
        )

    def evaluate(self, model: nn.Module, period: Period) -> Evaluation:
        assert isinstance(model, Generator)
        layout, held_out = self.dataset.layout, first_rows(self.dataset, period)
        scorer = WindowScorer(self.dataset, self.training, held_out)
        generated = self._sample(model, self.samples)
        figures = scorer.score_generated(generated)
        # A held-out period has too few large floods to stand alone.
        real = floods.Floods(self.dataset, np.union1d(self.training, held_out))
        if model.conditional:
            figures["maximum_error"] = self._maximum_error(model)
            count = min(_RARE_REQUESTS, self.samples)
            passes = rates.requested_rates(
                lambda asked: self._sample(model, count, asked).max(1), count, self.peaks, layout
            )
            matches = (
                real.matched(self._sample(model, count, np.resize(real.peaks, count))) if real.real else []
            )
        else:
            passes, matches = (
                rates.counted_rates(generated.max(1), self.peaks, layout),
                real.matched(generated),
            )
        figures |= {f"rate_{years}y_ratio": rate for years, rate in passes.items()} | floods.flood_ratios(
            matches
        )
        plots, reference = [], scorer.score_training()
        if period is Period.TEST:
            plots = [*flood_plots(matches, real.base, layout), *comparison_plots(generated, scorer, layout)]
        return Evaluation(
            metrics=figures,
            references={"real training windows": reference},
            predictions=as_table(generated),
            plots=plots,
            meanings=MEANINGS | rates.MEANINGS | floods.MEANINGS,
            verdict=verdict_on(
                generated,
                scorer,
                figures,
                reference,
                passes,
                floods.in_words(matches, len(real.real), layout),
                layout,
            ),
        )

    def _sample(self, model: Generator, count: int, maxima: NDArray[np.float64] | None = None) -> Windows:
        batches = sample_batches(model, self.dataset.layout, self.peaks, count, self.seed, maxima)
        return np.concatenate(list(batches))

    def _maximum_error(self, model: Generator) -> float:
        """Over requests from the 5th to the 99th percentile of the training maxima."""
        requests = np.quantile(self.maxima, np.linspace(0.05, 0.99, min(_REQUESTS, self.samples)))
        misses = np.abs(self._sample(model, len(requests), requests).max(1) - requests)
        training = self.dataset.record.target[self.dataset.split.rows(Period.TRAINING)]
        return float(np.median(misses) / np.nanstd(training))
