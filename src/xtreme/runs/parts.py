"""Everything that a config describes, built and checked before any training."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

import torch
from torch import nn

from xtreme.checkpoints.building import Node, build, checked, construct, locate
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.checkpoints.pretrained import pretrained_weights
from xtreme.checkpoints.shipped import names_pretrained
from xtreme.data.dataset import Dataset, DataSettings
from xtreme.data.record import Record
from xtreme.data.sources.further_inputs import FurtherInputs
from xtreme.data.splits import Period
from xtreme.durations import describe
from xtreme.errors import UserError
from xtreme.forecast.predictor import Forecaster
from xtreme.reading import ReadOptions
from xtreme.runs.fine_tuning import fine_tuning_sampler, for_fine_tuning
from xtreme.runs.loop import loop_of, warn_if_untrained, warn_of_exempt_phases
from xtreme.runs.spec import RunSpec
from xtreme.training.capabilities import capabilities_of
from xtreme.training.contracts import blaming, require_model
from xtreme.training.fitting import fit
from xtreme.training.hardware import Hardware
from xtreme.training.module import TaskModule
from xtreme.training.optimisation import Optimisation
from xtreme.training.options import Loop
from xtreme.training.progress import Progress
from xtreme.training.starting import Pretrained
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
    fine_tuning: bool
    loop: Loop = field(default_factory=Loop)
    kept_facts: dict[str, Any] = field(default_factory=dict)  # those that a saved model was built with

    @property
    def model(self) -> nn.Module:
        return self.module.model

    def facts(self) -> dict[str, Any]:
        return self.task.facts() | self.kept_facts

    def processes(self) -> int:
        """A model with no weights to train has no use for more than one."""
        return self.hardware.processes() if any(each.requires_grad for each in self.model.parameters()) else 1

    @classmethod
    def from_config(cls, config: dict[str, Any]) -> Self:
        return cls.of(RunSpec.of(config))

    @classmethod
    def of(cls, spec: RunSpec, folder: Path = Path()) -> Self:
        """Callbacks and profilers write into `folder`."""
        loop = loop_of(spec, folder)
        kind = locate(spec.model["_target_"], "model") if "_target_" in spec.model else None
        is_shipped = isinstance(kind, Pretrained) and names_pretrained(spec.init)
        start = Checkpoint.load(Path(spec.init)) if spec.init and not is_shipped else None
        dataset = load_dataset(spec.data)
        dataset = kind.suit_dataset(dataset) if isinstance(kind, Pretrained) else dataset
        if start:
            dataset = for_fine_tuning(dataset, start.layout, str(spec.init), spec.init_scaling or "data")
        # The windows depend on this, and the model on the number of windows.
        reads_gaps = capabilities_of(kind).reads_gaps
        task = build(
            spec.task, "task", {"dataset": dataset, "seed": spec.seed, "model_reads_gaps": reads_gaps}
        )
        if dataset.layout.by_gauge and not issubclass(task.predictor, Forecaster):
            setting = "data.stage" if dataset.layout.is_stage else "data.scaling=gauge"
            raise UserError(f"{setting} is for forecast models. Leave it out.")
        if dataset.temperature_forecast and not issubclass(task.predictor, Forecaster):
            raise UserError("data.temperature_forecast is for forecast models. Leave it out.")
        offered = dataset.layout.derived() | task.facts()
        torch.manual_seed(spec.seed)
        model = _build_part(spec.model, "model", offered)
        require_model(model)
        if start:
            start.load_into(model, str(spec.init))
        elif is_shipped:
            model.start_from(pretrained_weights())
        if not (spec.optimisation.epochs or spec.init):
            raise UserError(
                "training.epochs=0 tests a model as it is, so it needs init=pretrained or a checkpoint."
            )
        loss = None if spec.loss is None else _build_part(spec.loss, "loss", offered)
        drawing = spec.sampler
        if isinstance(kind, Pretrained):
            drawing = fine_tuning_sampler(
                spec, kind.most_samples(offered["training_windows"], offered["horizon"])
            )
        sampler = None if drawing is None else _build_part(drawing, "sampler", offered)
        module, data = task.compose(model, loss, sampler)
        if not (spec.optimisation.epochs and any(weight.requires_grad for weight in model.parameters())):
            warn_if_untrained(spec)
        else:
            warn_of_exempt_phases(spec, loop, module.phases())
        period = Period[spec.evaluate.upper()]
        # Many gauges leave a network less to memorise, and more to learn.
        decay = spec.optimisation.weight_decay / offered["gauges"] ** 0.5
        return cls(
            task,
            module,
            data,
            replace(spec.optimisation, weight_decay=decay),
            spec.hardware.for_model(model),
            spec.seed,
            period,
            bool(spec.init),
            loop,
        )

    def fit(self, progress: Progress, epoch_finished: Callable[[], None] = lambda: None) -> None:
        fit(
            self.module,
            self.data,
            self.optimisation,
            self.hardware,
            progress,
            seed=self.seed,
            fine_tuning=self.fine_tuning,
            epoch_finished=epoch_finished,
            loop=self.loop,
        )


def _build_part(node: Node, role: str, offered: dict[str, Any]) -> Any:
    with blaming(role, locate(node["_target_"], role) if "_target_" in node else build):
        return build(node, role, offered)


def load_record(data: Node) -> Record:
    record = build(
        {key: data[key] for key in data if key not in _SHARED_DATA_KEYS}, "data", siblings=_SHARED_DATA_KEYS
    )
    if not isinstance(record, Record):
        raise UserError(
            f"{data['_target_']} returned {type(record).__name__}, not an xtreme.data.record.Record."
        )
    reading = checked(data.get("read", {}), ReadOptions, "data.read")
    return FurtherInputs.among(vars(data_settings(data))).added_to(record, reading)


def data_settings(data: Node) -> DataSettings:
    return construct(DataSettings, {key: data[key] for key in data if key in _SHARED_DATA_KEYS}, "data")


def load_dataset(data: Node) -> Dataset:
    settings, record = data_settings(data), load_record(data)
    dataset = Dataset.prepare(record, settings)
    log_dataset(dataset)
    return dataset


def log_dataset(dataset: Dataset) -> None:
    record = dataset.record
    log.info(
        "Data: %s, %s steps of %s; %s.%s",
        dataset.layout.label,
        f"{len(record.times):,}",
        describe(record.step),
        dataset.split,
        f" Credit: {record.credit}" if record.credit else "",
    )
