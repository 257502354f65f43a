"""The maxima task: from a history to the distribution of the highest of the next values."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
from pydantic import PositiveFloat, PositiveInt
from torch import nn

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import Origins, doublings
from xtreme.durations import Duration, nearest_steps
from xtreme.errors import UserError
from xtreme.maxima.datamodule import BATCH, BlockData, chronological_origins, random_origins, with_forecasts
from xtreme.maxima.events import Threshold, event_levels
from xtreme.maxima.imputation import IMPUTATION_MEANINGS, score_imputation
from xtreme.maxima.losses import MaximaLoss, Share
from xtreme.maxima.metrics import MEANINGS, official_gap, rmse, score
from xtreme.maxima.models.imputers import GaussianImputer, mean_imputation
from xtreme.maxima.module import MaximaModule
from xtreme.maxima.plots import report_plots
from xtreme.maxima.predicted import PredictedExtremes, Values
from xtreme.maxima.predictor import MaximaPredictor
from xtreme.maxima.references import LAST_VALUE, OFFICIAL, reference_estimates
from xtreme.maxima.representations.representation import Representation
from xtreme.maxima.series import Series
from xtreme.maxima.units import Extreme, ExtremeScale
from xtreme.maxima.verdict import Judge
from xtreme.maxima.windows import Estimate, Imputing
from xtreme.reporting.explorer import Explorer
from xtreme.training.contracts import blaming, require_loss, require_method, shown
from xtreme.training.hardware import device_of
from xtreme.training.subset import CountOrShare, evenly, marked_as_subset
from xtreme.training.task import Evaluation, Saved, Task


class MaximaTask(Task):
    """`configs/task/maxima.yaml` explains the arguments."""

    predictor = MaximaPredictor

    def __init__(
        self,
        dataset: Dataset,
        seed: int = 0,
        extreme: Extreme = "maximum",
        stride: Duration = "4h",
        samples: PositiveInt = 20_000,
        thresholds: tuple[Threshold, ...] = ("p80", "p90"),
        random_split: tuple[PositiveFloat, PositiveFloat, PositiveFloat] | None = None,
        forecast_share: Share = 0.5,
        score_without_forecasts: bool = False,
        test_windows: CountOrShare | None = None,
    ) -> None:
        self.dataset, self.thresholds, self.test_windows = dataset, thresholds, test_windows
        record = dataset.record
        if random_split is None:
            self.origins = chronological_origins(dataset, nearest_steps(stride, record.step))
        else:
            self.origins = random_origins(dataset, random_split, seed)
        if record.forecasts is not None and not score_without_forecasts:
            for period in (Period.VALIDATION, Period.TEST):
                self.origins[period] = with_forecasts(dataset, self.origins[period], period)

        extremes = self._observed(self.origins[Period.TRAINING], extreme)
        if (distinct := len(np.unique(extremes))) < 3:
            raise UserError(
                f"the {extreme} takes only {distinct} different value(s) over the {len(extremes):,} training "
                "windows, too few to learn from. Supply a longer record, or shorten data.horizon."
            )
        self.units = ExtremeScale(extreme, float(extremes.mean()), float(extremes.std()))
        self.forecast_models = list(record.forecasts.models) if record.forecasts else []
        self.data = BlockData(
            self._series(),
            self.origins[Period.TRAINING],
            self.origins[Period.VALIDATION],
            samples,
            forecast_share,
        )

    def _series(self) -> Series:
        origins = np.concatenate([*self.origins.values()])
        return Series(self.dataset.record, self.dataset.layout, self.units, self.forecast_models, origins)

    def adopt(self, model: nn.Module, saved: Saved) -> None:
        trained = ExtremeScale(**saved.facts["units"])
        if trained.extreme != self.units.extreme:
            raise UserError(f"the checkpoint predicts the {trained.extreme}. Leave task.extreme out.")
        self.units = trained if saved.keeps_scaling else self.units
        self.forecast_models = list(saved.facts["forecast_models"])
        self.data.series = self._series()

    def facts(self) -> dict[str, Any]:
        return {"units": vars(self.units), "forecast_models": self.forecast_models}

    def compose(
        self, model: nn.Module, loss: nn.Module | None, sampler: Any
    ) -> tuple[MaximaModule, BlockData]:
        name = type(model).__name__
        if sampler is not None:
            raise UserError(
                f"the maxima task takes no sampler, and got {type(sampler).__name__}. Set sampler=null."
            )
        if not any(weight.requires_grad for weight in model.parameters()):
            if loss is not None:
                raise UserError(
                    f"{name} is not trained by a loss, and got {type(loss).__name__}. Set loss=null."
                )
        elif not isinstance(loss, MaximaLoss):
            found = "no loss" if loss is None else f"{type(loss).__name__}, which is not a loss on maxima"
            raise UserError(f"{name} has {found}. Use the model's own, loss=maxima_mse, or a MaximaLoss.")
        else:
            require_loss(loss, "estimate", "maxima")
            estimate = self._checked_estimate(model)
            for part in loss.needs:
                if getattr(estimate, part) is None:
                    raise UserError(
                        f"{type(loss).__name__} needs a model that gives '{part}', and {name} does not. "
                        "Use the model's own loss, or loss=maxima_mse."
                    )
        return MaximaModule(model, loss), self.data

    @torch.no_grad()
    def _checked_estimate(self, model: nn.Module) -> Estimate:
        require_method("model", model, "forward", "inputs")
        origins = torch.from_numpy(self.data.training[:2]).to(device_of(model))
        with blaming("model", model, "It is given Inputs, whose .history is (batch, history, series)."):
            output = model(self.data.series.inputs(origins))
        point = output.point if isinstance(output, Estimate) else output
        if not isinstance(point, torch.Tensor) or point.numel() != len(origins):
            raise UserError(
                f"{type(model).__name__} returned {shown(point)} for {len(origins)} windows. "
                "It must return one value for each, as a tensor or an Estimate."
            )
        return Estimate.of(output)

    def evaluate(self, model: nn.Module, period: Period) -> Evaluation:
        record, origins = self.dataset.record, evenly(self.origins[period], self.test_windows)
        observed = self._observed(origins, self.units.extreme)
        events = event_levels(self.thresholds, self.dataset, self.units, origins)
        estimates = PredictedExtremes.of(model, self.data.series, origins)
        others = reference_estimates(record, self.data, origins)
        baseline = rmse(others[LAST_VALUE].predicted, observed)
        metrics = score(estimates, observed, baseline, events)
        references = {name: score(other, observed, baseline, events) for name, other in others.items()}
        if isinstance(model, Imputing):
            metrics |= self._imputation_scores(model, origins)
        if OFFICIAL in others:
            series = record.series_of_rows()[origins]
            metrics |= official_gap(estimates.predicted, others[OFFICIAL].predicted, observed, series)

        predictions = pd.DataFrame(
            {
                "series": np.array(record.series)[record.series_of_rows()[origins]],
                "origin": record.times[origins],
                "observed": observed,
                **estimates.columns(),
            }
        )
        is_test = period is Period.TEST
        evaluation = Evaluation(
            metrics,
            references,
            predictions,
            report_plots(estimates, observed, self.dataset.layout) if is_test else [],
            self._meanings(list(events)),
            verdict=Judge(self.dataset, origins, observed, estimates, others, events, metrics).verdict(),
            explorer=self._explorer(estimates, origins, observed) if is_test else None,
        )
        return marked_as_subset(evaluation, len(self.origins[period]))

    def artifacts(self, model: nn.Module, folder: Path) -> list[Path]:
        representation = getattr(model, "representation", None)
        if not isinstance(representation, Representation):
            return []
        representation.save(folder / "encoder.pt")
        return [folder / "encoder.pt"]

    def _explorer(self, estimates: PredictedExtremes, origins: Origins, observed: Values) -> Explorer:
        record, quantiles = self.dataset.record, estimates.quantiles((0.05, 0.95))
        lines = [each[:, None] for each in (estimates.predicted, *quantiles.values())]
        order = pd.unique(record.series_of_rows()[origins[np.argsort(-self.units.sign * observed)]])
        return Explorer(
            record, self.dataset.layout.horizon, origins, lines, observed, self.units.extreme, order.tolist()
        )

    def _observed(self, origins: Origins, extreme: Extreme) -> Values:
        extremes, outer = self.dataset.record.target, np.maximum if extreme == "maximum" else np.minimum
        for shift in doublings(self.dataset.layout.horizon):
            extremes = outer(extremes[:-shift], extremes[shift:])
        return extremes[origins + 1]

    def _imputation_scores(self, model: Any, origins: Origins) -> dict[str, float]:
        device = device_of(model)
        gaussian = GaussianImputer().to(device).eval()
        gaussian.fit(self.data.training_set(device))
        batches = [
            self.data.series.inputs(batch) for batch in torch.from_numpy(origins).to(device).split(BATCH)
        ]
        return {
            prefix + name: figure
            for prefix, impute in {"": model.impute, "gaussian_": gaussian, "mean_": mean_imputation}.items()
            for name, figure in score_imputation(impute, batches, self.units.spread).items()
        }

    def _meanings(self, events: list[str]) -> dict[str, str]:
        meanings = MEANINGS | IMPUTATION_MEANINGS
        for name in IMPUTATION_MEANINGS:
            meanings[f"gaussian_{name}"] = f"The {name} of random Gaussian imputation."
            meanings[f"mean_{name}"] = f"The {name} of the other models' mean, or else the last value."
        for name in events:
            meanings[f"accuracy_{name}"] = f"Share of windows rightly said to reach {name}, or not to."
            meanings[f"f1_{name}"] = (
                f"Hits against misses and false alarms for reaching {name}: 1 is perfect."
            )
        return meanings
