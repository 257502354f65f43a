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
from pretraining.objective import objective, usual_change
from pretraining.optimiser import Optimiser
from xtreme.data.signatures import SIGNATURES
from xtreme.forecast.models.crest.pretrained.features import Features, State
from xtreme.forecast.models.crest.pretrained.networks import GatedBlind, Horizon, Runoff
from xtreme.forecast.models.crest.runoff.objective import runoff_loss
from xtreme.forecast.models.crest.starting import SIZES

_RATE = 1.5e-3
_BATCHES = 2  # for each update, since a batch has one step and one horizon
_BLIND_BATCH, _RUNOFF_BATCH = 256, 160
# By the old spans and the exact signatures, a network could tell which storm of which river comes next.
_NOISE, _RUNOFF_NOISE, _SIGNATURE_NOISE = 0.5, 0.2, 0.1

_features, _horizon = Features(), cache(Horizon)


def train_blind(mixture: Mixture, steps: int, seed: int) -> GatedBlind:
    torch.manual_seed(seed)
    random, network = np.random.default_rng(seed), GatedBlind(1, SIZES["width"], SIZES["depth"])

    def loss() -> Tensor:
        sample = mixture.sample(_BLIND_BATCH, random)
        state, horizon = _blurred(sample), _horizon(sample.future.shape[1])
        return objective(horizon(network(state)), sample, state, horizon)

    _minimise(loss, network, steps, f"Member {seed + 1}, from the past")
    return network


def train_runoff(mixture: Mixture, blind: GatedBlind, steps: int, seed: int) -> Runoff:
    torch.manual_seed(seed)
    random, network = np.random.default_rng(seed), Runoff(1, SIZES["width"], SIZES["response_width"])

    def loss() -> Tensor:
        sample = mixture.sample(_RUNOFF_BATCH, random, rainy=True)
        steps_ahead = sample.future.shape[1]
        with torch.no_grad():
            reading = blind(_blurred(sample, _RUNOFF_NOISE))
        steering, usual = network.steer(reading, _horizon(steps_ahead)), usual_change(sample, steps_ahead)
        terms = runoff_loss(steering, sample.fallen, sample.future, 1.0, usual, sample.past.step_hours)
        return torch.stack([*terms.values()]).sum()

    _minimise(loss, network, steps, f"Member {seed + 1}, told the rain")
    return network


def joined(name: str, members: Sequence[nn.Module]) -> dict[str, Tensor]:
    """Under their names in `PretrainedCrest`, at half the digits."""
    each = [member.state_dict() for member in members]
    return {f"{name}.{key}": torch.cat([weights[key] for weights in each]).half() for key in each[0]}


def blind_member(weights: dict[str, Tensor], index: int) -> GatedBlind:
    network = GatedBlind(1, SIZES["width"], SIZES["depth"])
    network.load_state_dict({key: weights[f"blind.{key}"][[index]] for key in network.state_dict()})
    return network


def _blurred(sample: Sample, noise: float = _NOISE) -> State:
    state, deviations = _features(sample.past), noise * _features.age
    deviations[-SIGNATURES:] = _SIGNATURE_NOISE
    return replace(state, features=state.features + deviations * torch.randn_like(state.features))


def _minimise(loss: Callable[[], Tensor], network: nn.Module, steps: int, title: str) -> None:
    optimiser = Optimiser(network, _RATE, steps)
    for _ in track(range(steps), title):
        for _ in range(_BATCHES):
            loss().backward()
        optimiser.step()
