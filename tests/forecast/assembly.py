"""Builds a forecast config on a test's own data."""

import functools

import torch

from tests.forecast.tiny_chronos import tiny_chronos
from xtreme.checkpoints.building import build
from xtreme.runs.configs import compose


@functools.cache
def config_of(name, *overrides):
    weights = [f"model.weights='{tiny_chronos()}'"] if name == "chronos" else []
    return compose("train", [f"model={name}", "budget=smoke", *weights, *overrides])


def assemble(config, dataset, seed=0):
    task = build(config["task"], "task", {"dataset": dataset, "seed": 0})
    torch.manual_seed(seed)
    parts = [
        build(config[key], key, dataset.layout.derived() | task.facts()) if key in config else None
        for key in ("model", "loss", "sampler")
    ]
    module, data = task.compose(*parts)
    module.prepare(data, fine_tuning=False)
    return task, module, data
