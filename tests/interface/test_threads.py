"""A service forecasts in one thread while it trains in another."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import torch
from pandas.testing import assert_frame_equal

import xtreme
from tests.rivers import river
from xtreme.interface.isolation import undisturbed
from xtreme.training.process import OwnRandomNumbers

READINGS = river(3000)
_PATIENCE = 120  # seconds; only a thread that waits for the run comes near it


@pytest.mark.parametrize("name", ["pretrained", "run"])
def test_a_forecast_neither_waits_for_a_run_nor_takes_its_random_numbers(trained, name):
    def forecast():
        return xtreme.load(trained.path / name if name == "run" else name).predict(READINGS)

    expected = forecast()
    # `xtreme.train` is within `undisturbed` from its beginning to its end.
    with ThreadPoolExecutor() as threads, undisturbed():
        state = torch.get_rng_state()
        assert_frame_equal(threads.submit(forecast).result(_PATIENCE), expected)
        assert torch.equal(torch.get_rng_state(), state)


def test_own_random_numbers_are_those_of_seed_0_and_leave_the_global_ones():
    def draws():
        layers = torch.nn.ModuleList(
            [torch.nn.LSTM(2, 3), torch.nn.MultiheadAttention(4, 1), torch.nn.Embedding(2, 2)]
        )
        return [
            *layers.parameters(),
            torch.randn_like(torch.empty(3)),
            torch.randint(99, (5,)),
            torch.rand(2),
        ]

    torch.manual_seed(0)
    expected, state = draws(), torch.get_rng_state()
    with OwnRandomNumbers():
        assert all(map(torch.equal, draws(), expected))
    assert torch.equal(torch.get_rng_state(), state)
