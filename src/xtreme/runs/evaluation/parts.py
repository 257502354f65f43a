"""A saved model, joined to the data that it is to be tested on."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
from numpy.typing import NDArray
from torch import nn

from xtreme.checkpoints.building import build, locate
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.checkpoints.seen import Seen
from xtreme.data.dataset import Dataset, DataSettings
from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.data.splits import Period, Split, parse_date
from xtreme.durations import describe
from xtreme.errors import UserError, some_of
from xtreme.kernels.layers import use_fast_layers
from xtreme.reading import Grid
from xtreme.runs.loop import warn_if_untrained
from xtreme.runs.parts import Parts, data_settings, load_record, log_dataset
from xtreme.runs.settings import key_of
from xtreme.runs.spec import RunSpec
from xtreme.training.capabilities import capabilities_of
from xtreme.training.module import TaskModule
from xtreme.training.starting import Pretrained
from xtreme.training.task import Saved, Task
from xtreme.training.windows import WindowData

log = logging.getLogger(__name__)

_FEWEST_EARLIER_WINDOWS = (
    8  # end to end; fewer readings before a test leave no training and validation period
)
_OF_THE_DATA = ("scaling", "scalings", "step", "warning", "units", "peaks")


@dataclass(frozen=True)
class WholeRecord(Split):
    """Too little lies before the test period, so the naive references are fitted on all the readings."""

    def rows(self, period: Period) -> NDArray[np.bool_]:
        return (
            self.periods == period
            if period in (Period.TEST, Period.UNUSED)
            else self.periods != Period.UNUSED
        )

    def __str__(self) -> str:
        return f"test from {self.test_start}"


def evaluation_parts(spec: RunSpec) -> Parts:
    source = str(spec.checkpoint)
    warn_if_untrained(spec)
    checkpoint = Checkpoint.load(Path(source))
    trained, settings = checkpoint.layout, data_settings(spec.data)
    record = _at_step(load_record(spec.data), trained.step, source)
    known = _known_gauges(checkpoint.seen, record, settings.name, spec.same_gauge)
    if known and not checkpoint.seen[-1].is_in(record):
        settings = _on_unseen_dates(settings, record, checkpoint.seen, trained)
    dataset = _prepare(record, settings, trained)

    network = locate(spec.model["_target_"], "model")
    dataset = network.suit_dataset(dataset) if isinstance(network, Pretrained) else dataset
    trained = _refuse_other_inputs(dataset, trained, source, capabilities_of(network).univariate)
    # Storms, and gauges that are each brought to a common size, share one scaling wherever they are from.
    suits = len(known) == len(record.series) or trained.by_gauge or settings.split_by == "series"
    keeps_scaling = spec.init_scaling == "checkpoint" if spec.init_scaling else suits
    if keeps_scaling:
        dataset = dataset.scaled_as(trained)
        kept = {name: trained.gauges[each] for name, each in known.items() if each in trained.gauges}
        dataset.layout.gauges.update(
            {name: gauge for name, gauge in kept.items() if name in dataset.layout.gauges}
        )
    is_whole = isinstance(dataset.split, WholeRecord)
    notes = _notes(record, known, spec.same_gauge, keeps_scaling, is_whole)
    dataset = replace(dataset, record=replace(dataset.record, notes=(*dataset.record.notes, *notes)))
    log_dataset(dataset)

    typed = {key.removeprefix("task.") for key in map(key_of, spec.overrides) if key.startswith("task.")}
    # What training was told of its own gauge comes from the checkpoint's facts, where it applies.
    node = {
        key: value
        for key, value in spec.task.items()
        if key in typed or key not in ("flood_level", "warning_chance")
    }
    task = build(node, "task", {"dataset": dataset, "seed": spec.seed})
    model, built_with = _model(spec, checkpoint, task)
    hardware = spec.hardware.for_model(model)
    if hardware.kernels == "fast" and hardware.device().type == "cpu":
        use_fast_layers(model)  # as in training, whose figures it then repeats to the last digit
    task.adopt(model, Saved(checkpoint.facts, known, keeps_scaling, has_validation=not is_whole))
    return Parts(
        task,
        TaskModule(model, None),  # type: ignore[abstract]  # nothing is trained, so the bare classes will do
        WindowData(),  # type: ignore[abstract]
        spec.optimisation,
        hardware,
        spec.seed,
        Period[spec.evaluate.upper()],
        fine_tuning=True,
        kept_facts=built_with,
    )


def _model(spec: RunSpec, checkpoint: Checkpoint, task: Task) -> tuple[nn.Module, dict[str, Any]]:
    """With its weights, and the facts of training that its shape depends on."""
    facts = checkpoint.layout.derived() | checkpoint.facts
    built_with = {key: value for key, value in facts.items() if key not in _OF_THE_DATA}
    if gains_forecast := task.dataset.rain_forecast and not facts.get("rain_forecast"):
        built_with["rain_forecast"] = task.dataset.rain_forecast
    torch.manual_seed(spec.seed)
    model = build(spec.model, "model", task.dataset.layout.derived() | task.facts() | built_with)
    if gains_forecast and model.state_dict().keys() - checkpoint.weights.keys():
        raise UserError(
            f"{spec.checkpoint} was trained without a precipitation forecast. Leave data.rain_forecast out."
        )
    checkpoint.load_into(model, str(spec.checkpoint))
    return model, built_with


def _known_gauges(history: list[Seen], record: Record, name: str, same_gauge: bool | None) -> dict[str, str]:
    known = history[-1].same_gauges(record, name)
    if same_gauge and not known:
        if len(record.series) > 1 or len(history[-1].gauges) > 1:
            raise UserError(
                f"same_gauge=true cannot say which gauge is which. Give the data the ids of training "
                f"({some_of(history[-1].gauges)}), in the column that data.series names."
            )
        return {record.series[0]: history[-1].gauges[0]}
    return {} if same_gauge is False else known


def _on_unseen_dates(
    settings: DataSettings, record: Record, history: list[Seen], trained: Layout
) -> DataSettings:
    """Where no dates are given, a gauge of training is tested on all that came after, or on a record apart."""
    if settings.test_start or settings.validation_start or not history[-1].dates:
        return settings
    seen = record.times[history[-1].covers(record.times)]
    later = np.unique(record.times[record.times > seen.max()] if len(seen) else record.times)
    return replace(settings, test_start=str(later[0])) if len(later) > 2 * trained.horizon else settings


def _prepare(record: Record, settings: DataSettings, trained: Layout) -> Dataset:
    if settings.test_start is None or settings.split_by != "time":
        return Dataset.prepare(record, settings)
    start = parse_date(settings.test_start, "data.test_start")
    earlier = np.unique(record.times[(record.times < start.to_datetime64()) & np.isfinite(record.target)])
    if settings.validation_start and parse_date(settings.validation_start, "data.validation_start") >= start:
        settings = replace(settings, validation_start=None)
    if settings.validation_start or len(earlier) >= _FEWEST_EARLIER_WINDOWS * (
        trained.history + trained.horizon
    ):
        return Dataset.prepare(record, settings)
    dataset = Dataset.prepare(record, replace(settings, test_start=None, test_end=None, training_end=None))
    times, split = dataset.record.times, dataset.split
    periods = np.where(times < start.to_datetime64(), Period.TRAINING, Period.TEST).astype(np.int8)
    periods[split.rows(Period.UNUSED)] = Period.UNUSED
    if settings.test_end is not None:
        periods[times > parse_date(settings.test_end, "data.test_end").to_datetime64()] = Period.UNUSED
    return replace(dataset, split=WholeRecord(periods, split.in_season, start, start))


def _at_step(record: Record, step: pd.Timedelta, source: str) -> Record:
    """A finer data set is put on the model's step, as a file would be."""
    if record.step == step:
        return record
    if step % record.step or record.forecasts or record.true_gev is not None:
        raise UserError(
            f"{source} was trained at a step of {describe(step)}, and this data's is {describe(record.step)}. "
            "It can be tested on data at its own step, or at a whole fraction of it."
        )
    frames = {}
    for name, rows in record.spans().items():
        fine = pd.DataFrame(record.values[rows], pd.DatetimeIndex(record.times[rows]))
        grid = Grid.covering(pd.DatetimeIndex(fine.index), step)
        columns = {
            column: grid.totals(fine[column], record.step)
            if record.has_rain and column == 1
            else grid.levels(fine[column])
            for column in fine.columns
        }
        frames[name] = pd.DataFrame(columns, grid.times)
    coarse = Record.from_frames(frames, step)
    log.info(
        "The readings of every %s were put on the model's step of %s.", describe(record.step), describe(step)
    )
    return replace(record, times=coarse.times, values=coarse.values, starts=coarse.starts, step=step)


def _refuse_other_inputs(dataset: Dataset, trained: Layout, source: str, is_univariate: bool) -> Layout:
    """The checkpoint's layout, with the data's own scaling of any columns that the model ignores."""
    new = dataset.layout
    if (new.history, new.horizon) != (trained.history, trained.horizon):
        raise UserError(
            f"{source} reads {trained.history} steps and covers the next {trained.horizon}. "
            "Leave data.history and data.horizon out."
        )
    kinds = [(each.has_rain, each.has_temperature, len(each.columns)) for each in (new, trained)]
    if kinds[0] == kinds[1]:
        return trained
    if is_univariate and not trained.by_gauge:
        return replace(trained, scalings=(trained.scaling, *new.scalings[1:]), gauges={})
    keys = "data.rain, data.covariates or data.temperature"
    raise UserError(
        f"{source} reads {', '.join(trained.columns)}; this data has {', '.join(new.columns)}. "
        f"Give the same kinds of input, in the same order, with {keys}."
    )


def _notes(
    record: Record, known: dict[str, str], told: bool | None, keeps_scaling: bool, is_whole: bool
) -> list[str]:
    scaling = f"The scaling is {'that of the checkpoint' if keeps_scaling else 'fitted to this data'}."
    if len(record.series) > 1:
        note = f"The checkpoint knows {len(known):,} of these {len(record.series):,} series. {scaling}"
    elif known:
        note = f"This is taken to be the gauge of training. {scaling}"
    else:
        note = f"This is taken to be another gauge than in training. {scaling}"
    if len(record.series) == 1 and told is None:
        note += (
            " If it is another, add same_gauge=false."
            if known
            else " If it is the same, add same_gauge=true."
        )
    whole = (
        "Too few readings lie before the test period, so whatever does not come from the checkpoint, such as the "
        "naive references, was fitted on the tested readings."
    )
    return [note, *[whole] * is_whole]
