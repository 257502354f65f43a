"""The generation task: new windows like the training period's, with the right maxima."""

from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PositiveInt
from torch import nn

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.errors import UserError
from xtreme.generation.datamodule import GenerationData, first_rows, window_maxima
from xtreme.generation.evaluation import MEANINGS, Scorer
from xtreme.generation.module import GenerationModule
from xtreme.generation.peaks import Peaks
from xtreme.generation.plots import comparison_plots
from xtreme.generation.predictor import Synthesiser
from xtreme.generation.sampling import Windows, as_table, sample_batches
from xtreme.generation.windows import Generator
from xtreme.training.task import Evaluation, Task

_SHORTEST_WINDOW = 3
_REQUESTS = 256


class GenerationTask(Task):
    predictor = Synthesiser

    def __init__(
        self, dataset: Dataset, seed: int, windows_per_epoch: PositiveInt = 8192, samples: PositiveInt = 2000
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
        self.maxima = window_maxima(dataset)[self.training]
        self.peaks = Peaks.fit(self.maxima, self.training, dataset.layout)

    def facts(self) -> dict[str, Any]:
        return {"peaks": asdict(self.peaks)}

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
        return GenerationModule(model, loss), GenerationData(
            self.dataset, self.training, self.windows_per_epoch
        )

    def evaluate(self, model: nn.Module, period: Period) -> Evaluation:
        assert isinstance(model, Generator)
        scorer = Scorer(self.dataset, self.training, first_rows(self.dataset, period))
        generated = self._sample(model, self.samples)
        figures = scorer.score_generated(generated)
        if model.conditional:
            figures["maximum_error"] = self._maximum_error(model)
        return Evaluation(
            metrics=figures,
            references={"real training windows": scorer.score_training()},
            predictions=as_table(generated),
            plots=comparison_plots(generated, scorer, self.dataset.layout) if period is Period.TEST else [],
            meanings=MEANINGS,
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
