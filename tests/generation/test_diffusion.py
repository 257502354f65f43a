import math

import numpy as np
import pytest
import torch
from scipy.linalg import toeplitz
from scipy.stats import genextreme

from xtreme.generation.diffusion.denoiser import Denoiser
from xtreme.generation.diffusion.reverse import ancestral, ddim
from xtreme.generation.diffusion.schedules import linear_schedule
from xtreme.generation.losses import NoiseAndGEVLoss
from xtreme.generation.models.fide import FIDE, inflate
from xtreme.generation.peaks import PeakLaws
from xtreme.generation.windows import Denoising, maxima_of

COVARIANCE = torch.tensor(toeplitz(0.7 ** np.arange(12)), dtype=torch.float32)


def autoregressive(count):
    torch.manual_seed(0)
    return torch.randn(count, 12) @ torch.linalg.cholesky(COVARIANCE).T


def test_inflation_multiplies_the_highest_fifth_of_frequencies_and_can_be_undone():
    # Of the 16 frequencies of 30 steps, 13, 14 and 15 are inflated.
    low, high = (torch.cos(2 * math.pi * cycles * torch.arange(30) / 30) for cycles in (12, 13))
    inflated = inflate(low + high, 1.5, 0.2)
    assert inflated == pytest.approx(low + 1.5 * high, abs=1e-4)
    assert inflate(inflated, 1 / 1.5, 0.2) == pytest.approx(low + high, abs=1e-4)


def test_samples_are_deflated_unless_that_is_switched_off():
    def sample(deflate):
        torch.manual_seed(0)
        return FIDE(12, width=8, inflation=2, deflate=deflate).sample(3, torch.ones(3, 1)).detach()

    assert torch.allclose(inflate(sample(True), 2, 0.2), sample(False), atol=1e-5)


def test_without_its_three_parts_fide_is_ddpm(assemble):
    off = "model.inflation=1", "model.conditional=false", "loss.gev_weight=0"
    losses = []
    for choice in (("fide", *off), ("ddpm",)):
        _, _, module, _ = assemble(*choice)
        losses.append(sum(module.objective(autoregressive(8), 0).values()).item())
    assert losses[0] == pytest.approx(losses[1], rel=1e-3)


@pytest.mark.parametrize("variance", [0.05, 1.0, 4.0])
# Fresh noise of variance beta is exact for data of unit variance, and a little much for narrower data.
@pytest.mark.parametrize(("steps", "calls", "tolerance"), [(None, 100, 0.08), (16, 16, 0.04)])
def test_with_the_exact_denoiser_a_sampler_gives_the_datas_distribution(variance, steps, calls, tolerance):
    seen = []

    def exact(noisy, signal):
        seen.append(signal)
        return 0.5 + signal**0.5 * variance / (signal * variance + 1 - signal) * (noisy - signal**0.5 * 0.5)

    torch.manual_seed(0)
    noise, signals = torch.randn(20_000), linear_schedule(100).tolist()
    samples = ancestral(exact, noise, signals) if steps is None else ddim(exact, noise, signals, steps)
    assert len(set(seen)) == len(seen) == calls
    assert samples.mean() == pytest.approx(0.5, abs=0.04)
    assert samples.std() == pytest.approx(variance**0.5, rel=tolerance)


def test_an_untrained_denoiser_is_the_gaussian_posterior_mean():
    denoiser = Denoiser(12, tokens=4, width=8, heads=2, layers=1)
    denoiser.calibrate(autoregressive(100_000))
    noisy = torch.randn(5, 12)
    expected = 0.6 * noisy @ torch.linalg.solve(0.36 * COVARIANCE + 0.64 * torch.eye(12), COVARIANCE)
    assert torch.allclose(denoiser(noisy, torch.full((5, 1), 0.36)), expected, atol=0.03)


def gev_loss(parameters):
    return NoiseAndGEVLoss(vars(PeakLaws(parameters, parameters, 1, 1, 0, 1)), gev_weight=0.05)


def test_the_gev_term_is_scipys_likelihood_of_the_estimates_maximum():
    estimate, zeros = torch.tensor([[0.0, 2.0, 1.0]]), torch.zeros(1, 3)
    terms = gev_loss((1.0, 0.5, 0.2))(Denoising(zeros, estimate, zeros, zeros + 2, torch.tensor([[0.8]])))
    assert terms["noise"] == 12
    assert terms["gev"] == pytest.approx(-0.05 * 0.8 * genextreme.logpdf(2, -0.2, 1, 0.5), rel=1e-5)


def test_the_gev_term_alone_has_a_gradient():
    model = FIDE(12, width=8)
    gev_loss((1.0, 0.5, -0.2))(model(autoregressive(16)))["gev"].backward()
    assert model.denoiser.head.weight.grad.abs().sum() > 0


def test_the_published_fide_estimates_the_noise_with_no_hints(assemble):
    _, task, module, _ = assemble("fide", "recipe=published")
    model = module.model
    assert (model.hinted, model.sampling_steps, task.peaks.law) == (False, None, "window_gev")
    torch.nn.init.zeros_(model.denoiser.head.weight)
    torch.nn.init.constant_(model.denoiser.head.bias, 0.5)
    assert torch.allclose(model(autoregressive(8)).estimated_noise, torch.tensor(0.5), atol=1e-3)


@pytest.mark.parametrize("name", ["fide", "ddpm"])
def test_the_published_denoiser_is_eight_layers_of_bare_attention_with_one_head(assemble, name):
    encoder = assemble(name, "recipe=published")[2].model.denoiser.encoder
    tokens = torch.randn(2, 5, 8)
    expected = tokens.relu()
    for layer in encoder[1:]:
        own = layer.attention
        query, key, value = (expected @ own.in_proj_weight.T + own.in_proj_bias).chunk(3, dim=2)
        expected = expected + own.out_proj((query @ key.mT / 8**0.5).softmax(2) @ value).relu()
    assert torch.allclose(encoder(tokens), expected, atol=1e-5)
    assert sum(weight.numel() for weight in encoder.parameters()) == 8 * 4 * (8 * 8 + 8)


@pytest.mark.parametrize(("form", "noise"), [("code", 2), ("text", 12)])
def test_the_noise_term_follows_the_models_form(assemble, form, noise):
    loss, zeros = assemble("fide", "recipe=published", f"model.form={form}")[2].loss, torch.zeros(1, 3)
    assert loss(Denoising(zeros, zeros, zeros, zeros + 2, torch.tensor([[0.8]])))["noise"] == noise


def test_fide_learns_to_meet_a_requested_maximum():
    windows, model = autoregressive(4000), FIDE(12, width=16, layers=1, tokens=4)
    model.calibrate(windows)
    requests = maxima_of(windows).quantile(torch.linspace(0.05, 0.99, 200)).unsqueeze(1)

    def miss():
        with torch.no_grad():
            return (maxima_of(model.sample(200, requests)) - requests).abs().median()

    assert miss() > 0.15  # so nothing but learning brings a sample to its maximum
    loss, optimiser = gev_loss((1.0, 0.7, -0.2)), torch.optim.Adam(model.parameters(), lr=0.01)
    for batch in windows.repeat(2, 1).split(64):
        optimiser.zero_grad()
        sum(loss(model(batch)).values()).backward()
        optimiser.step()
    assert miss() < 0.05
