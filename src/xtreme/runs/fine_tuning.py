"""`init=`: what a run takes over from a checkpoint, beside its weights."""

import logging
from pathlib import Path
from typing import Any

from torch import nn

from xtreme.checkpoints.building import refuse_foreign_code
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.data.dataset import Dataset
from xtreme.data.layout import Layout
from xtreme.durations import describe
from xtreme.errors import UserError
from xtreme.runs.settings import key_of, recipe_of

log = logging.getLogger(__name__)


def with_released_network(config: dict[str, Any]) -> dict[str, Any]:
    """Release 0.1.0's `budget=paper` had other networks than `recipe=published`. Its checkpoints keep theirs."""
    if not config.get("init") or recipe_of(config) != "published":
        return config
    source, model = str(config["init"]), config["model"]
    stored = Checkpoint.load(Path(source)).config
    trained = stored.get("model", {})
    is_ours = str(model.get("_target_")).startswith("xtreme.")
    if "recipe" in stored or not is_ours or trained.get("_target_") != model["_target_"]:
        return config
    refuse_foreign_code(trained, source, base=nn.Module)
    log.info("%s is from release 0.1.0, and keeps the network that it was trained as.", source)
    given = {tuple(key_of(each).split(".")[:2]) for each in config.get("overrides", ())}
    chosen = {key: value for key, value in model.items() if ("model", key) in given}
    data = config["data"] if ("data", "log_from") in given else config["data"] | {"log_from": 1.0}
    return config | {"model": trained | chosen, "data": data}


def for_fine_tuning(dataset: Dataset, trained: Layout, source: str, scaling: str) -> Dataset:
    new = dataset.layout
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
    if scaling == "data":
        log.info("Fine-tuning %s with the scaling of the new data, %s.", source, new.label)
        return dataset
    log.info("Fine-tuning %s with the checkpoint's scaling, from %s.", source, trained.label)
    return dataset.scaled_as(trained)
