from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from xtreme.checkpoints.checkpoint import Checkpoint, load_predictor
from xtreme.runs.configs import compose
from xtreme.runs.parts import Parts
from xtreme.training.fitting import fit
from xtreme.training.progress import Progress


@pytest.fixture(scope="session")
def gauge(tmp_path_factory):
    """A simulated gauge, with two models' noisy forecasts for the later two thirds of its record."""
    folder, random = tmp_path_factory.mktemp("gauge"), np.random.default_rng(0)
    times = pd.date_range("2020-01-01", periods=900, freq="h", name="time")
    rain = (random.exponential(2, len(times)) * (random.random(len(times)) < 0.2)).round(1)
    flow = (1 + lfilter([0, 0.6], [1, -0.8], rain) + 0.1 * random.random(len(times))).round(4)
    readings = pd.DataFrame({"flow": flow, "rain": rain}, index=times)
    issued, leads = (
        each.ravel() for each in np.meshgrid(np.arange(300, 896), np.arange(1, 5), indexing="ij")
    )
    forecasts = pd.DataFrame({"issued": times[issued], "time": times[issued + leads]})
    for name, error in (("good", 0.1), ("poor", 0.5)):
        forecasts[name] = (flow[issued + leads] * random.lognormal(0, error, len(issued))).round(3)
    forecasts.loc[issued % 5 == 0, "poor"] = np.nan
    readings.to_csv(folder / "gauge.csv")
    forecasts.to_csv(folder / "forecasts.csv", index=False)
    files = [f"data.target={folder}/gauge.csv:flow", f"data.rain={folder}/gauge.csv:rain"]
    return SimpleNamespace(
        readings=readings,
        forecasts=forecasts,
        files=files,
        data=["data=file", *files, "data.history=13", "data.horizon=4"],
        with_forecasts=f"data.forecasts={folder}/forecasts.csv",
    )


@pytest.fixture(scope="session")
def assemble():
    def build(*overrides):
        config = compose("train", ["budget=smoke", "trainer.accelerator=cpu", *overrides])
        return config, Parts.from_config(config)

    return build


@pytest.fixture(scope="session")
def train(assemble, tmp_path_factory):
    """A run without its tracking and report, scored on the validation period."""

    def run(*overrides):
        config, parts = assemble("evaluate=validation", *overrides)
        progress, task = Progress(), parts.task
        fit(parts.module, parts.data, parts.optimisation, parts.hardware, progress, seed=parts.seed)
        path = tmp_path_factory.mktemp("run") / "model.ckpt"
        Checkpoint(config, task.dataset.layout, task.facts(), parts.model.state_dict()).save(path)
        return SimpleNamespace(
            parts=parts,
            checkpoint=path,
            curves=progress.curves,
            evaluation=task.evaluate(parts.model, parts.period),
            predictor=load_predictor(path),
        )

    return run
