"""What defines each baseline."""

import math

import numpy as np
import pytest
import torch
from torch.distributions import Normal, kl_divergence

from xtreme.generation.losses import EvidenceLoss
from xtreme.generation.models.diffusion_ts import strongest_waves
from xtreme.generation.models.fourier_flow import FourierFlow, fourier_basis
from xtreme.generation.models.time_gan import TimeGAN
from xtreme.generation.models.time_vae import Seasons
from xtreme.generation.models.trend import PolynomialTrend
from xtreme.generation.windows import Reconstruction


@pytest.mark.parametrize("steps", [7, 8])
def test_the_fourier_basis_is_numpys_transform_and_orthogonal(steps):
    basis, series = fourier_basis(steps), np.random.default_rng(0).normal(size=steps)
    spectrum = np.fft.rfft(series, norm="ortho")
    spectrum[1 : (steps + 1) // 2] *= math.sqrt(2)  # these stand for their mirror images too
    expected = np.r_[spectrum.real, spectrum.imag[1 : (steps + 1) // 2]]
    assert series @ basis.numpy() == pytest.approx(expected, abs=1e-5)
    assert torch.allclose(basis @ basis.T, torch.eye(steps), atol=1e-6)


def test_the_fourier_flows_density_integrates_to_one():
    torch.manual_seed(0)
    model, axis = FourierFlow(3, width=4, couplings=2), torch.linspace(-5, 5, 51)
    model.calibrate(0.6 * torch.randn(500, 3))
    density = model(torch.cartesian_prod(axis, axis, axis)).log_density.exp()
    assert density.sum().item() * 0.2**3 == pytest.approx(1, abs=0.01)


def test_the_season_keeps_the_strongest_waves_and_no_level():
    weak, strong = (torch.sin(2 * math.pi * cycles * torch.arange(24) / 24).unsqueeze(0) for cycles in (2, 5))
    assert torch.allclose(strongest_waves(9 + weak + 3 * strong, 1), 3 * strong, atol=1e-4)


def test_the_trend_is_a_polynomial_and_the_seasons_repeat():
    code = torch.randn(3, 4)
    assert PolynomialTrend(4, 10, degree=2)(code).diff(n=3).abs().max() < 1e-5
    seasons = Seasons(4, horizon=12, count=3, duration=2)(code)
    assert seasons[:, :6].equal(seasons[:, 6:])
    assert seasons[:, ::2].equal(seasons[:, 1::2])


def test_the_evidence_loss_agrees_with_torchs_distributions():
    mean, log_variance = torch.tensor([[0.5, -1.0]]), torch.tensor([[0.3, -2.0]])
    output = Reconstruction(torch.zeros(1, 3), torch.tensor([[0.1, 0.0, -0.2]]), mean, log_variance)
    terms = EvidenceLoss(beta=4, deviation=0.1)(output)
    assert terms["reconstruction"] == pytest.approx((1 + 4) / 2)
    divergence = kl_divergence(Normal(mean, (log_variance / 2).exp()), Normal(0, 1)).sum()
    assert terms["kl"] == pytest.approx(4 * divergence)


def test_time_gan_trains_its_autoencoder_then_its_supervisor_then_all():
    model = TimeGAN(6)
    owner = {weight: name.partition(".")[0] for name, weight in model.named_parameters()}
    trained = [
        {owner[weight] for update in phase.updates for weight in update.parameters}
        for phase in model.phases(None)
    ]
    assert trained == [{"embedder", "recovery"}, {"supervisor"}, set(owner.values())]
