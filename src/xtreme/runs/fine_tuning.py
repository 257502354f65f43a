"""`init=`: what a run takes over from a checkpoint, beside its weights."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from torch import nn

from xtreme.checkpoints.building import Node, refuse_foreign_code
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.checkpoints.shipped import TARGET
from xtreme.data.dataset import Dataset
from xtreme.data.layout import Layout
from xtreme.data.scaling import Scaling
from xtreme.durations import describe
from xtreme.errors import UserError
from xtreme.forecast.models.crest.pretrained.limits import refuse_unless_flow
from xtreme.runs.pretrained import CREST, adapting_again
from xtreme.runs.settings import key_of, recipe_of
from xtreme.runs.spec import RunSpec

log = logging.getLogger(__name__)

_WINDOWS_A_HORIZON = 24


def with_checkpoints_network(config: dict[str, Any]) -> dict[str, Any]:
    """A checkpoint keeps its network, where `model=` alone would give another.

    That is so for a Crest that was adapted from the pretrained one or had another number of gauges, and for
    a published model of an earlier release, which followed its authors' code less closely.
    """
    source, model = config.get("init"), config["model"]
    if not source or model.get("_target_") == TARGET:
        return config
    start = Checkpoint.load(Path(str(source)))
    stored, trained = start.config, start.config.get("model", {})
    if trained.get("_target_") in (TARGET, CREST):
        _refuse_other_ensembles(source, *(each["data"].get("rain_forecast") for each in (stored, config)))
    if trained.get("_target_") == TARGET:
        return adapting_again(config, stored)
    if trained.get("_target_") == model.get("_target_") == CREST:
        # Whether it reads signatures was settled by the gauges that it was first trained on.
        trained = {"gauges": start.layout.derived()["gauges"]} | trained
        config = config | {"model": model | {"gauges": trained["gauges"]}}
    is_first_release = "recipe" not in stored and recipe_of(config) == "published"
    is_earlier = is_first_release or (model.get("form") == "code" and model.keys() > trained.keys())
    is_ours = str(model.get("_target_")).startswith("xtreme.")
    if not (is_earlier and is_ours and trained.get("_target_") == model["_target_"]):
        return config
    refuse_foreign_code(trained, source, base=nn.Module)
    log.info("%s is from an earlier release, and keeps the network that it was trained as.", source)
    given = {tuple(key_of(each).split(".")[:2]) for each in config.get("overrides", ())}
    chosen = {key: value for key, value in model.items() if ("model", key) in given}
    if is_first_release and ("data", "log_from") not in given:
        config = config | {"data": config["data"] | {"log_from": 1.0}}
    return config | {"model": trained | chosen}


def _refuse_other_ensembles(source: str, trained_with: str | None, given: str | None) -> None:
    if trained_with and not given:
        raise UserError(f"{source} reads a rain forecast. Add data.rain_forecast=simulated, or your archive.")
    if given and not trained_with:
        raise UserError(f"{source} was trained without a rain forecast. Leave data.rain_forecast out.")


def for_fine_tuning(dataset: Dataset, trained: Layout, source: str, scaling: str) -> Dataset:
    new = dataset.layout
    if trained.step != new.step:
        raise UserError(
            f"{source} was trained at a step of {describe(trained.step)}, and this data's is "
            f"{describe(new.step)}. Fine-tuning needs data at the checkpoint's step."
        )
    if trained.is_stage and not new.is_stage:
        log.warning("%s was trained on a stage. If this target is one too, set data.stage=true.", source)
    if (trained.has_rain, trained.has_temperature, len(trained.columns)) != (
        new.has_rain,
        new.has_temperature,
        len(new.columns),
    ):
        raise UserError(
            f"{source} reads {', '.join(trained.columns)}; this data has {', '.join(new.columns)}. "
            "Fine-tuning needs the same kinds of input, in the same order."
        )
    if scaling == "data":
        log.info("Fine-tuning %s with the scaling of the new data, %s.", source, new.label)
        return dataset
    log.info("Fine-tuning %s with the checkpoint's scaling, from %s.", source, trained.label)
    return dataset.scaled_as(trained)


def for_pretrained(dataset: Dataset) -> Dataset:
    """It reads each gauge's flow in multiples of its mean, so none may be centred."""
    refuse_unless_flow(dataset.record)
    layout = dataset.layout
    if not (layout.by_gauge and layout.centred[0]):
        return dataset
    scalings = (Scaling("asinh", floor=0.0), *layout.scalings[1:])
    return dataset.scaled_as(replace(layout, scalings=scalings, gauges={}))


def adapting_sampler(spec: RunSpec, training_windows: int, horizon: int) -> Node | None:
    """An epoch of adaptation grows with the record's length, whatever its step: a short one is soon memorised."""
    sampler = spec.sampler
    if not sampler or "samples" not in sampler or "sampler.samples" in map(key_of, spec.overrides):
        return sampler
    most = max(_WINDOWS_A_HORIZON * training_windows // horizon, 1)
    return sampler | {"samples": min(sampler["samples"], most)}
