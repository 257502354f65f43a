import functools

import pytest
import torch

from tests.rivers import dataset_of, river
from xtreme.checkpoints.building import build
from xtreme.runs.configs import compose


@functools.cache
def _config(*overrides):
    return compose("train", ["budget=smoke", *overrides])


@pytest.fixture(scope="session")
def assemble():
    """The config, task, module and data of a model on a small river, ready to train."""

    def assemble(name, *overrides, dataset=None):
        config = _config(f"model={name}", *overrides)
        dataset = dataset or dataset_of(river(), horizon=12)
        task = build(config["task"], "task", {"dataset": dataset, "seed": 0})
        torch.manual_seed(0)
        offered = dataset.layout.derived() | task.facts()
        parts = [build(config[key], key, offered) if key in config else None for key in ("model", "loss")]
        module, data = task.compose(*parts, None)
        module.prepare(data, fine_tuning=False)
        return config, task, module, data

    return assemble
