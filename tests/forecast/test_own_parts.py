"""A user's model, loss or sampler that breaks its contract gets one line that says how."""

import numpy as np
import pytest
import torch
from torch import nn

from tests.rivers import dataset_of, river
from xtreme import UserError
from xtreme.forecast.task import ForecastTask
from xtreme.training.fitting import fit
from xtreme.training.hardware import Hardware
from xtreme.training.optimisation import Optimisation
from xtreme.training.progress import Progress


def model(forward=lambda self, windows: self.layer(windows.target)):
    own = type("Mine", (nn.Module,), {"forward": forward, "__module__": __name__})()
    own.layer = nn.Linear(48, 12)
    return own


def loss(forward=lambda self, forecast, future, epoch: (forecast.values - future).square().mean()):
    return type("Mine", (nn.Module,), {"forward": forward, "__module__": __name__})()


class Sampler:
    def __init__(self, draw=lambda origins: origins[:8].tolist()):
        self._draw = draw

    def fit(self, pool):
        self.origins = pool.origins

    def draw(self, random):
        return self._draw(self.origins)


def curves(**own):
    parts = {"model": model(), "loss": loss(), "sampler": Sampler()} | own
    module, data = ForecastTask(dataset_of(river()), 0).compose(**parts)
    fit(module, data, Optimisation(epochs=1), Hardware("cpu", "32-true"), progress := Progress(), seed=0)
    return progress.curves


def test_a_bare_scalar_and_a_list_of_origins_will_do():
    assert curves()[0]["training/loss"] > 0


@pytest.mark.parametrize(
    ("own", "message"),
    [
        (
            {"model": model(lambda self, x: self.layer(x))},
            r"model Mine failed in line \d+ of test_own_parts.py.*\.target",
        ),
        (
            {"model": model(lambda self, x, y: x)},
            r"has forward\(self, x, y\), and is called as forward\(self, windows\)",
        ),
        ({"model": model(lambda self, x: (x.target, 1))}, "returned a tuple"),
        ({"loss": nn.MSELoss()}, r"is called as forward\(self, forecast, future, epoch\)"),
        (
            {"loss": loss(lambda self, a, b, epoch: a - b)},
            r"loss Mine failed in line.*whose \.values is the tensor",
        ),
        ({"loss": loss(lambda self, a, b, epoch: a.values - b)}, r"returned a Tensor of the shape \(8, 12\)"),
        (
            {"loss": loss(lambda self, a, b, epoch: {"one": torch.ones(())})},
            "no gradient leads from the loss Mine",
        ),
        ({"sampler": object()}, r"has no method fit\(self, pool\)"),
        ({"sampler": Sampler(lambda origins: origins / 2)}, "flat array of integers"),
        (
            {"sampler": Sampler(lambda origins: np.arange(8))},
            "drew the row 0, which is not a training window",
        ),
        ({"sampler": Sampler(lambda origins: origins + 100)}, "not a training window"),
    ],
)
def test_a_breach_is_named(own, message):
    with pytest.raises(UserError, match=message) as error:
        curves(**own)
    assert "\n" not in str(error.value)
