"""Everything that a config describes, built and checked before any training."""

import logging
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal, Self

import torch
from pydantic import NonNegativeInt
from torch import nn

from xtreme.checkpoints.building import build, checked, construct
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.data.dataset import Dataset, DataSettings
from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.data.sources.rain_forecast_file import with_rain_forecast
from xtreme.data.splits import Period
from xtreme.durations import describe
from xtreme.errors import UserError
from xtreme.reading import ReadOptions
from xtreme.training.hardware import Hardware
from xtreme.training.module import TaskModule
from xtreme.training.optimisation import Optimisation
from xtreme.training.task import Task
from xtreme.training.windows import WindowData

log = logging.getLogger(__name__)

_SHARED_DATA_KEYS = {each.name for each in fields(DataSettings)}


@dataclass(frozen=True)
class Parts:
    task: Task
    module: TaskModule
    data: WindowData
    optimisation: Optimisation
    hardware: Hardware
    seed: int
    period: Period  # the one to evaluate on

    @property
    def model(self) -> nn.Module:
        return self.module.model

    def processes(self) -> int:
        """A model with no weights to train has no use for more than one."""
        return self.hardware.processes() if any(each.requires_grad for each in self.model.parameters()) else 1

    @classmethod
    def from_config(cls, config: dict[str, Any]) -> Self:
        seed = checked(config["seed"], NonNegativeInt, "seed")
        period = Period[checked(config["evaluate"], Literal["test", "validation"], "evaluate").upper()]
        optimisation = construct(Optimisation, config["training"], "training")
        hardware = construct(Hardware, config["trainer"], "trainer")
        start = Checkpoint.load(Path(str(config["init"]))) if config["init"] else None

        dataset = load_dataset(config["data"])
        if start:
            _refuse_other_inputs(start.layout, dataset.layout, config["init"])
            dataset = _with_scaling(dataset, start.layout, config)
        task = build(config["task"], "task", {"dataset": dataset, "seed": seed})
        offered = dataset.layout.derived() | task.facts()
        torch.manual_seed(seed)
        model = build(config["model"], "model", offered)
        if start:
            start.load_into(model, config["init"])
        loss, sampler = (
            build(config[key], key, offered) if key in config else None for key in ("loss", "sampler")
        )
        module, data = task.compose(model, loss, sampler)
        return cls(task, module, data, optimisation, hardware, seed, period)


def load_record(data: dict[str, Any]) -> Record:
    record = build({key: data[key] for key in data if key not in _SHARED_DATA_KEYS}, "data")
    if not isinstance(record, Record):
        raise UserError(
            f"{data['_target_']} returned {type(record).__name__}, not an xtreme.data.record.Record."
        )
    reading = checked(data.get("read", {}), ReadOptions, "data.read")
    return with_rain_forecast(record, _data_settings(data).rain_forecast, reading)


def _data_settings(data: dict[str, Any]) -> DataSettings:
    return construct(DataSettings, {key: data[key] for key in data if key in _SHARED_DATA_KEYS}, "data")


def load_dataset(data: dict[str, Any]) -> Dataset:
    settings, record = _data_settings(data), load_record(data)
    dataset = Dataset.prepare(record, settings)
    log.info(
        "Data: %s, %s steps of %s; validation from %s, test from %s.%s",
        dataset.layout.label,
        f"{len(record.times):,}",
        describe(record.step),
        dataset.split.validation_start,
        dataset.split.test_start,
        f" Credit: {record.credit}" if record.credit else "",
    )
    return dataset


def _refuse_other_inputs(trained: Layout, new: Layout, source: str) -> None:
    if trained.step != new.step:
        raise UserError(
            f"{source} was trained at a step of {describe(trained.step)}, and this data's is "
            f"{describe(new.step)}. Fine-tuning needs data at the checkpoint's step."
        )
    if (trained.has_rain, len(trained.columns)) != (new.has_rain, len(new.columns)):
        raise UserError(
            f"{source} reads {', '.join(trained.columns)}; this data has {', '.join(new.columns)}. "
            "Fine-tuning needs the same kinds of input, in the same order."
        )


def _with_scaling(dataset: Dataset, trained: Layout, config: dict[str, Any]) -> Dataset:
    if checked(config["init_scaling"], Literal["data", "checkpoint"], "init_scaling") == "data":
        log.info("Fine-tuning %s with the scaling of the new data, %s.", config["init"], dataset.layout.label)
        return dataset
    log.info("Fine-tuning %s with the checkpoint's scaling, from %s.", config["init"], trained.label)
    return replace(dataset, layout=replace(dataset.layout, scalings=trained.scalings))
