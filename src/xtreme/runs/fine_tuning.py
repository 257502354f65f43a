"""`init=`: what a run takes over from a checkpoint, beside its weights."""

import logging
from pathlib import Path
from typing import Any

from torch import nn

from xtreme.checkpoints.building import Node, locate, refuse_foreign_code
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.checkpoints.shipped import names_pretrained
from xtreme.data.dataset import Dataset
from xtreme.data.layout import Layout
from xtreme.durations import describe
from xtreme.errors import UserError
from xtreme.runs.settings import key_of, recipe_of
from xtreme.runs.spec import RunSpec
from xtreme.training.starting import Continued

log = logging.getLogger(__name__)


def with_checkpoints_network(config: dict[str, Any]) -> dict[str, Any]:
    """A checkpoint keeps its network, where `model=` alone would give another.

    The model's class may say how. A published model of an earlier release followed its authors' code less closely.
    """
    source, model = config.get("init"), config["model"]
    if not source or names_pretrained(source):
        return config
    start = Checkpoint.load(Path(str(source)))
    stored, trained = start.config, start.config.get("model", {})
    is_ours = str(trained.get("_target_")).startswith("xtreme.")
    if is_ours and isinstance(kind := locate(trained["_target_"], str(source)), Continued):
        keys = set(map(key_of, config.get("overrides", ())))
        config = kind.continued(config, keys, stored, start.layout.derived()["gauges"])
        model = config["model"]
    is_first_release = "recipe" not in stored and recipe_of(config) == "published"
    is_earlier = is_first_release or (model.get("form") == "code" and model.keys() > trained.keys())
    if not (is_earlier and is_ours and trained["_target_"] == model.get("_target_")):
        return config
    refuse_foreign_code(trained, source, base=nn.Module)
    log.info("%s is from an earlier release, and keeps the network that it was trained as.", source)
    given = {tuple(key_of(each).split(".")[:2]) for each in config.get("overrides", ())}
    chosen = {key: value for key, value in model.items() if ("model", key) in given}
    if is_first_release and ("data", "log_from") not in given:
        config = config | {"data": config["data"] | {"log_from": 1.0}}
    return config | {"model": trained | chosen}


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


def fine_tuning_sampler(spec: RunSpec, most: int) -> Node | None:
    sampler = spec.sampler
    if not sampler or "samples" not in sampler or "sampler.samples" in map(key_of, spec.overrides):
        return sampler
    return sampler | {"samples": min(sampler["samples"], most)}
