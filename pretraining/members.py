"""Trains the members one at a time, each on windows of its own, and joins their weights."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import torch
from rich.progress import track
from torch import Tensor, nn

from pretraining.corpus import Sample
from pretraining.mixture import Mixture
from pretraining.objective import objective
from pretraining.optimiser import Optimiser
from xtreme.checkpoints.shipped import SIZES
from xtreme.data.signatures import SIGNATURES
from xtreme.forecast.models.crest.pretrained.features import Features, State
from xtreme.forecast.models.crest.pretrained.networks import Blind, Horizon, Informed, RainyHorizon

_RATE = 1.5e-3
_BATCHES = 2  # for each update, since a batch has one step and one horizon
_BLIND_BATCH, _INFORMED_BATCH = 256, 96
# By the old spans and the exact signatures, a network could tell which storm of which river comes next.
_NOISE, _SIGNATURE_NOISE = 0.5, 0.1

_features, _horizon, _rainy_horizon = Features(), cache(Horizon), cache(RainyHorizon)


def train_blind(mixture: Mixture, steps: int, seed: int) -> Blind:
    torch.manual_seed(seed)
    random, network = np.random.default_rng(seed), Blind(1, SIZES["width"], SIZES["depth"])

    def loss() -> Tensor:
        sample = mixture.sample(_BLIND_BATCH, random)
        state, horizon = _blurred(sample), _horizon(sample.future.shape[1])
        return objective(horizon(network(state)), sample, state, horizon)

    _minimise(loss, network, steps, f"Member {seed + 1}, from the past")
    return network


def train_informed(mixture: Mixture, blind: Blind, steps: int, seed: int) -> Informed:
    torch.manual_seed(seed)
    random, network = np.random.default_rng(seed), Informed(1, SIZES["width"], SIZES["response_width"])

    def loss() -> Tensor:
        sample = mixture.sample(_INFORMED_BATCH, random, rainy=True)
        assert sample.rain_ahead is not None
        state, horizon = _blurred(sample), _rainy_horizon(sample.future.shape[1])
        with torch.no_grad():
            reading = blind(state)
        return objective(horizon.informed(reading, network, sample.rain_ahead), sample, state, horizon)

    _minimise(loss, network, steps, f"Member {seed + 1}, with rain forecasts")
    return network


def joined(members: Sequence[tuple[Blind, Informed]]) -> dict[str, Tensor]:
    """Under their names in `PretrainedCrest`, at half the digits."""
    each = [nn.ModuleDict({"blind": blind, "informed": informed}).state_dict() for blind, informed in members]
    return {name: torch.cat([weights[name] for weights in each]).half() for name in each[0]}


def _blurred(sample: Sample) -> State:
    state, deviations = _features(sample.past), _NOISE * _features.age
    deviations[-SIGNATURES:] = _SIGNATURE_NOISE
    return replace(state, features=state.features + deviations * torch.randn_like(state.features))


def _minimise(loss: Callable[[], Tensor], network: nn.Module, steps: int, title: str) -> None:
    optimiser = Optimiser(network, _RATE, steps)
    for _ in track(range(steps), title):
        for _ in range(_BATCHES):
            loss().backward()
        optimiser.step()
