import logging
import tracemalloc

import pandas as pd
import pytest
import torch

from xtreme.errors import UserError
from xtreme.generation.predictor import Synthesiser
from xtreme.generation.windows import Generator


class Obedient(Generator):
    """Windows that start at their maximum, and fall far below zero."""

    conditional = True

    def __init__(self):
        super().__init__()
        self.register_buffer("fall", torch.arange(12.0))

    def sample(self, count, maxima):
        return maxima - self.fall


@pytest.fixture(scope="module")
def model(assemble):
    _, task, _, _ = assemble("fide")
    return Synthesiser(Obedient(), task.dataset.layout, task.facts())


@pytest.fixture
def warnings(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("xtreme"), "propagate", True)
    return lambda: [record.getMessage() for record in caplog.records if record.levelno == logging.WARNING]


def test_the_file_is_in_the_datas_units_and_never_negative(model, tmp_path, warnings):
    model.write(tmp_path / "samples.csv", 600, maximum=7.5)
    table = pd.read_csv(tmp_path / "samples.csv")
    assert list(table) == ["sample", "step", "value"]
    windows = table.pivot(index="sample", columns="step", values="value")
    assert (list(windows.index), list(windows)) == (list(range(600)), list(range(12)))
    assert windows.max(axis=1).to_numpy() == pytest.approx(7.5, abs=1e-4)
    assert table.value.min() == 0
    assert warnings() == []


def test_batches_do_not_repeat_and_the_callers_random_numbers_are_untouched(model):
    state = torch.get_rng_state()
    first, second = model.stream(512)
    assert not first.value.equals(second.value)
    assert torch.get_rng_state().equal(state)


def test_no_other_devices_generator_is_reseeded(model, monkeypatch):
    reseeded = []
    monkeypatch.setattr(torch.cuda, "manual_seed_all", reseeded.append)
    model.generate(3)
    assert reseeded == []


def test_memory_does_not_grow_with_the_count(model, tmp_path):
    def peak(count):
        tracemalloc.start()
        model.write(tmp_path / "samples.csv", count)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(4096) < 1.2 * peak(512)
    assert len(next(model.stream(10**12, maximum=5))) == 256 * 12


def test_a_rarer_peak_is_higher_and_warned_of_far_beyond_the_record(model, warnings):
    common = model.generate(1, return_period="10d").value.max()
    assert warnings() == []
    assert model.generate(1, return_period="100y").value.max() > common
    assert "far beyond the training record of 43.5d" in warnings()[0]


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"count": 0}, "count=0"),
        ({"count": 2.5}, "whole number"),
        ({"seed": -1}, "seed=-1"),
        ({"maximum": "high"}, "not a finite number"),
        ({"maximum": float("nan")}, "not a finite number"),
        ({"maximum": -1}, "never below 0"),
        ({"maximum": 5, "return_period": "1y"}, "only one"),
        ({"return_period": 100}, "100y"),
        ({"return_period": "6h"}, "too short"),
        ({"sampling_steps": 10}, "for diffusion models"),
    ],
)
def test_a_bad_request_is_refused_and_leaves_no_file(model, tmp_path, request_, message):
    with pytest.raises(UserError, match=message):
        model.write(tmp_path / "samples.csv", **request_)
    assert list(tmp_path.iterdir()) == []
