"""The forecast task: which windows a model trains on, and its test on rolling forecasts."""

import logging
from dataclasses import asdict, replace
from typing import Annotated, Any, Literal

import numpy as np
import torch
from pydantic import Field, NonNegativeFloat, PositiveInt
from torch import nn

from xtreme.data.dataset import Dataset
from xtreme.data.record import Record
from xtreme.data.splits import Period
from xtreme.data.windows import Origins, all_true, complete_rows, select_around_gaps, select_windows
from xtreme.durations import Duration, nearest_steps
from xtreme.errors import UserError
from xtreme.forecast.contracts import checked_forecast, checked_sampler
from xtreme.forecast.datamodule import ForecastData, WindowCutter
from xtreme.forecast.inference.warning import EVEN_CHANCE, WarningRule
from xtreme.forecast.module import ForecastModule
from xtreme.forecast.predictor import Forecaster
from xtreme.forecast.protocol import hold_out_at_random, published_test
from xtreme.forecast.rain_ahead import RainAhead
from xtreme.forecast.samplers.pool import Pool
from xtreme.forecast.temperature_ahead import TemperatureAhead
from xtreme.forecast.verification.evaluation import evaluate_rolling, forecast_windows
from xtreme.forecast.verification.flood_warnings import PeakForecasts, WarningChoice
from xtreme.forecast.verification.thresholds import rule_for
from xtreme.forecast.windows import Calendar, Forecast
from xtreme.quality.stage import datum_warning, is_named_stage
from xtreme.training.capabilities import capabilities_of
from xtreme.training.contracts import require_loss
from xtreme.training.subset import CountOrShare, evenly, marked_as_subset
from xtreme.training.task import Evaluation, Saved, Task

log = logging.getLogger(__name__)


class ForecastTask(Task):
    predictor = Forecaster

    def __init__(
        self,
        dataset: Dataset,
        seed: int,
        every: Duration = "4h",
        short: Duration = "4h",
        validation: Literal["chronological", "random"] = "chronological",
        validation_windows: PositiveInt | None = None,
        redraw: bool = True,
        short_weight: NonNegativeFloat = 0.0,
        test: Literal["complete", "published"] = "complete",
        round_to: PositiveInt = 100,
        calendar: Calendar = "exact",
        train_on_gaps: bool = False,
        model_reads_gaps: bool = False,
        test_windows: CountOrShare | None = None,
        flood_level: float | str | None = None,
        warning_chance: Annotated[float, Field(gt=0, le=1)] | None = None,
    ) -> None:
        if dataset.record.has_rain or is_named_stage(dataset.record):
            _warn_of_datum(dataset.record)
        self.test_windows = test_windows
        self.warnings = WarningChoice(
            replace(rule_for(dataset, flood_level), chance=warning_chance or EVEN_CHANCE)
        )
        self.flood_level, self.warning_chance = flood_level, warning_chance
        self.chooses_chance = not warning_chance
        self.dataset, self.seed, self.redraw, self.calendar = dataset, seed, redraw, calendar
        layout = dataset.layout
        self.short, self.short_weight = min(nearest_steps(short, layout.step), layout.horizon), short_weight
        self.every = stride = nearest_steps(every, layout.step)
        self.held_out = (validation_windows or 120) if validation == "random" else None
        self.rolling: dict[Period, Origins] = {}
        self.around_gaps: Origins | None = None  # the training windows, where they are more than the pool's
        if self.held_out:
            self._hold_out(self.held_out, len(layout.columns))
        else:
            takes_gaps = train_on_gaps and model_reads_gaps and bool(np.isnan(dataset.record.values).any())
            self.pool = Pool(select_windows(dataset, Period.TRAINING, quiet=takes_gaps).origins, dataset)
            self.around_gaps = select_around_gaps(dataset, whole_horizon=False) if takes_gaps else None
            self.rolling[Period.VALIDATION] = select_windows(
                dataset, Period.VALIDATION, stride=stride
            ).origins
            self.validation = evenly(self.rolling[Period.VALIDATION], validation_windows)
        self.is_published_test = test == "published"
        self.rolling[Period.TEST] = (
            published_test(dataset, stride, round_to)
            if self.is_published_test
            else select_windows(dataset, Period.TEST, stride=stride).origins
        )
        scored = np.concatenate([*self.rolling.values()])
        self.cutter = WindowCutter(
            dataset,
            RainAhead(dataset, scored) if dataset.rain_forecast else None,
            calendar,
            TemperatureAhead(dataset, scored) if layout.has_temperature else None,
        )

    def facts(self) -> dict[str, Any]:
        return {
            "rain_forecast": self.dataset.rain_forecast,
            "training_windows": len(self.pool.origins if self.around_gaps is None else self.around_gaps),
            "calendar": self.calendar,
            "warning": asdict(self.warnings.rule),
        }

    def _hold_out(self, count: int, columns: int) -> None:
        self.pool, self.validation = hold_out_at_random(self.dataset, count, columns, self.seed)
        self.rolling[Period.VALIDATION] = self.validation

    def compose(
        self, model: nn.Module, loss: nn.Module | None, sampler: Any
    ) -> tuple[ForecastModule, ForecastData]:
        if sampler is None:
            raise UserError("a forecast model needs a sampler. Add sampler=uniform.")
        self._suit(model)
        self._refuse_mismatch(model, loss)
        module = ForecastModule(model, loss, self.dataset.layout.scaling, self.short, self.short_weight)
        pool = self._training_pool(loss, sampler)
        return module, ForecastData(
            self.cutter, pool, checked_sampler(sampler), self.validation, self.seed, self.redraw
        )

    def adopt(self, model: nn.Module, saved: Saved) -> None:
        """A gauge of training keeps its threshold and its warning probability, unless others are given."""
        self._suit(model)
        rule, kept = self.warnings.rule, WarningRule.of(saved.facts)
        levels = {
            name: level for name, known in saved.gauges.items() if (level := kept.level_of(known)) is not None
        }
        if levels and self.flood_level is None:
            is_common = len(levels) == len(self.dataset.record.series) and len(set(levels.values())) == 1
            rule = (
                WarningRule(max(levels.values()), {}, rule.chance)
                if is_common
                else replace(rule, levels=rule.levels | levels)
            )
        if self.chooses_chance and (levels or not saved.has_validation):
            rule, self.chooses_chance = replace(rule, chance=kept.chance), False
        self.warnings = WarningChoice(rule)

    def _suit(self, model: nn.Module) -> None:
        capabilities, dataset = capabilities_of(model), self.dataset
        for key, source in (
            ("rain_forecast", dataset.rain_forecast),
            ("temperature_forecast", dataset.temperature_forecast),
        ):
            if source and not capabilities.reads_rain_forecast:
                raise UserError(
                    f"{type(model).__name__} cannot read data.{key}. Leave it out, or use model=crest."
                )
        if self.held_out and capabilities.univariate and len(dataset.layout.columns) > 1:
            log.info("The model reads the target alone, so the windows are chosen again by its gaps alone.")
            self._hold_out(self.held_out, 1)
        self.cutter.suit(model)

    def _training_pool(self, loss: nn.Module | None, sampler: Any) -> Pool:
        """A gap in the history is for the model to read; one in the horizon, for the loss and sampler too."""
        if (origins := self.around_gaps) is None:
            return self.pool
        if not all(capabilities_of(part).reads_gaps for part in (loss, sampler)):
            origins = select_around_gaps(self.dataset, whole_horizon=True)
        with_gaps = len(origins) - len(self.pool.origins)
        log.info("Training: %s windows, of which %s have gaps", f"{len(origins):,}", f"{with_gaps:,}")
        return Pool(origins, self.dataset)

    def _refuse_mismatch(self, model: nn.Module, loss: nn.Module | None) -> None:
        name, forecast = (
            type(model).__name__,
            checked_forecast(model, self.cutter(torch.from_numpy(self.pool.origins[:2]))),
        )
        if loss is None:
            if any(weight.requires_grad for weight in model.parameters()):
                raise UserError(f"{name} has weights to train, and no loss. Add loss=mse.")
            return
        # Only a loss of this task says what it works on; a user's own may leave that out.
        ours = type(loss).__module__.startswith("xtreme.")
        needs = getattr(loss, "works_on", None if ours else Forecast)
        if needs is None or not issubclass(needs, Forecast) or not isinstance(forecast, needs):
            raise UserError(
                f"the loss {type(loss).__name__} needs outputs that the model {name} does not give. "
                "Use the model's own loss, or loss=mse, loss=mae or loss=rmse."
            )
        require_loss(loss, "forecast", "future", "epoch")

    def conclude(self, model: nn.Module) -> None:
        """Choose the warning chance on the validation period, unless it was given."""
        self.cutter.suit(model)
        origins, every, is_whole = self._scored(Period.VALIDATION)
        probe = forecast_windows(model, self.cutter, self.dataset, origins[:1]).uncertainty
        if not (probe and probe.peak):
            if self.warning_chance:
                log.warning("task.warning_chance has no effect: this model warns by its predicted peak.")
        elif self.chooses_chance:
            outlook = forecast_windows(model, self.cutter, self.dataset, origins)
            peaks = PeakForecasts.of(outlook, origins, every, is_whole)
            self.warnings = WarningChoice.chosen_on(self.dataset.record, peaks, self.warnings.rule)

    def _scored(self, period: Period) -> tuple[Origins, int, bool]:
        """The origins, the steps between consecutive ones, and whether they are all that the period has."""
        available = self.rolling[period]
        origins = evenly(available, self.test_windows)
        is_drawn = period is Period.VALIDATION and bool(self.held_out)
        return (
            origins,
            self.every * -(-len(available) // len(origins)),
            len(origins) == len(available) and not is_drawn,
        )

    def evaluate(self, model: nn.Module, period: Period) -> Evaluation:
        self.cutter.suit(model)
        origins, every, is_whole = self._scored(period)
        evaluation = evaluate_rolling(
            model,
            self.cutter,
            self.pool,
            origins,
            self.short,
            period is Period.TEST,
            whole_record=self.is_published_test,
            warnings=self.warnings,
            every=every if is_whole else None,
        )
        has_inputs = all_true(complete_rows(self.dataset), 1 - self.dataset.layout.history, 1)[origins]
        if not has_inputs.all() and not capabilities_of(model).univariate:
            filling = "missing rain was read as none, and any other input as its mean"
            evaluation.notes.append(
                f"{np.count_nonzero(~has_inputs):,} forecasts have a gap in another input than the target. The papers "
                f"score them too, so {'the model read around it' if self.cutter.reads_gaps else filling}."
            )
        return marked_as_subset(evaluation, len(self.rolling[period]))

    def inputs_used(self, model: nn.Module) -> tuple[str, ...]:
        sources = {"rain": self.dataset.rain_forecast, "temperature": self.dataset.temperature_forecast}
        ahead = [f"{variable} ahead ({source})" for variable, source in sources.items() if source]
        return (*super().inputs_used(model), *ahead)


def _warn_of_datum(record: Record) -> None:
    doubts = (datum_warning(record, record.target[rows]) for rows in record.spans().values())
    if doubt := next(filter(None, doubts), ""):
        log.warning("%s", doubt)
