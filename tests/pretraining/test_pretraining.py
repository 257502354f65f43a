import numpy as np
import pandas as pd
import pytest
import torch

from pretraining import rivers
from pretraining.corpus import Corpus
from pretraining.members import blind_member, joined, train_blind, train_runoff
from pretraining.mixture import Mixture
from pretraining.optimiser import _orthogonal
from pretraining.views import _thinned
from tests.rivers import river
from xtreme.checkpoints.pretrained import pretrained_weights
from xtreme.forecast.models.crest.starting import SIZES

HOUR = pd.Timedelta("1h")


def ramp(rows):
    """Each reading tells its row."""
    times = pd.date_range("2020-01-01", periods=rows, freq=HOUR)
    return pd.DataFrame({"flow": 1.0 + np.arange(rows), "rain": 1.0}, index=times)


def test_a_window_holds_the_means_up_to_its_origin_and_then_what_follows():
    torch.manual_seed(0)
    sample = Corpus([ramp(2000)], HOUR, np.random.default_rng(0)).sample(200, 2)
    rise = sample.future[:, 1:] - sample.future[:, :1]
    # The first span is the origin, and the seventh the mean of the readings 6 and 7 steps before it.
    steps_before = ((sample.future[:, :1] - sample.past.flow[:, [0, 6]]) / rise).nanmedian(0).values
    assert steps_before.tolist() == pytest.approx([1, 7.5], abs=0.01)


def test_thinning_keeps_the_rain_and_takes_no_flow_from_the_future():
    for seed in range(8):
        thinned = _thinned(ramp(300), 6, 6 * HOUR, np.random.default_rng(seed))
        assert (thinned.rain == 6).all()
        assert (thinned.flow <= ramp(300).flow[thinned.index]).all()


def test_an_update_has_the_directions_of_its_gradient_at_nearly_one_size():
    gradient = torch.randn(1, 40, 12, generator=torch.Generator().manual_seed(0))
    left, _, right = torch.linalg.svd(gradient[0], full_matrices=False)
    sizes = left.T @ _orthogonal(gradient)[0] @ right.T
    assert sizes.numpy() == pytest.approx(np.eye(12), abs=0.35)


def test_pretraining_gives_weights_of_the_shipped_form():
    mixture = Mixture([river(12_000)], [river(3000, "24h")], 20, np.random.default_rng(0))
    weights = joined("blind", [train_blind(mixture, 3, seed=0)] * SIZES["members"])
    runoff = train_runoff(mixture, blind_member(weights, 1), 3, seed=0)
    weights |= joined("runoff", [runoff] * SIZES["members"])
    assert all(each.isfinite().all() for each in weights.values())
    assert {name: each.shape for name, each in weights.items()} == {
        name: each.shape for name, each in pretrained_weights().items()
    }


@pytest.mark.parametrize(
    ("read", "means"),
    [(rivers._wye, (0.2413, 0.2849)), (rivers._iowa, (259.5, 0.1208)), (rivers._hupsel, (0.02803, 0.0814))],
)
def test_a_river_has_its_known_means(shared, monkeypatch, read, means):
    monkeypatch.setenv("XTREME_DATA_DIR", str(shared / "data"))
    assert read().mean().tolist() == pytest.approx(means, rel=2e-3)
