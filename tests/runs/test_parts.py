"""A run's settings reach the parts that they are for."""

import pandas as pd
import pytest
import torch

from tests.rivers import gauges, river
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.runs.configs import compose_run
from xtreme.runs.parts import Parts
from xtreme.training.progress import Progress


@pytest.fixture
def parts_of(tmp_path):
    def build(frame, *overrides):
        frame.to_csv(tmp_path / "gauge.csv")
        data = ["data=file", f"data.target='{tmp_path}/gauge.csv:flow'", "data.history=2d", "data.horizon=12"]
        config = compose_run([*data, "budget=smoke", "trainer.accelerator=cpu", *overrides])
        return config, Parts.from_config(config)

    return build


def test_the_seed_draws_the_initial_weights_and_the_training_windows(parts_of):
    first, second = (parts_of(river(), "model=mseed", f"seed={seed}")[1] for seed in (0, 1))
    assert not torch.equal(next(first.model.parameters()), next(second.model.parameters()))
    assert first.data.first_draw.tolist() != second.data.first_draw.tolist()


def test_the_weight_decay_falls_with_the_root_of_the_number_of_gauges(parts_of):
    network = pd.concat(gauges(sizes=(1, 2, 3, 4), steps=400), names=["site"])
    _, parts = parts_of(network, "model=mseed", "data.series=site", "training.weight_decay=0.5")
    assert parts.optimisation.weight_decay == 0.25


def test_fine_tuning_keeps_what_was_fitted_before_the_first_training(parts_of, tmp_path):
    config, first = parts_of(river(), "model=deepextrema")
    first.module.prepare(first.data, fine_tuning=False)
    weights = first.model.state_dict()
    Checkpoint(config, first.task.dataset.layout, first.facts(), weights).save(tmp_path / "model.ckpt")
    _, again = parts_of(
        river(seed=1), "model=deepextrema", f"init='{tmp_path}/model.ckpt'", "training.epochs=1"
    )
    again.fit(Progress())
    assert weights["head.offset"].any()
    assert torch.equal(again.model.head.offset, weights["head.offset"])
