import numpy as np
import pytest
import torch
from scipy.stats import genextreme

from xtreme.maxima.encoders.lstm import LSTMEncoder
from xtreme.maxima.models.deepextrema import DeepExtrema
from xtreme.maxima.models.gev_head import GEVHead
from xtreme.maxima.windows import Inputs, TrainingSet


def windows(shape, count=500):
    history = torch.randn(count, 6, 1)
    inputs = Inputs(history, history[..., 0], torch.empty(count, 3, 0))
    maxima = torch.tensor(genextreme.rvs(-shape, 0.3, 0.8, count, random_state=0)).float()
    return inputs, TrainingSet(maxima, lambda: iter([inputs]))


def test_the_bounds_are_those_of_equation_3_8():
    head = GEVHead(4, tolerance=0.1, bias_offset=True)
    head.extent.copy_(torch.tensor([-4.0, 12.0]))
    assert head.shape_bounds(torch.tensor(1.0), torch.tensor(2.0)) == pytest.approx((-2.2 / 11, 2.2 / 5))


@pytest.mark.parametrize("size", [1, 30, 1e4])
def test_any_features_give_a_valid_gev_that_admits_the_training_maxima(size):
    torch.manual_seed(0)
    head, features = GEVHead(4, tolerance=0.1, bias_offset=True), size * torch.randn(4000, 4)
    estimate = head(features, torch.zeros(4000))
    gev = estimate.gev
    assert (gev.scale > 0).all() and (gev.shape > -0.5).all() and (gev.shape < 1).all()
    for extreme in head.extent:
        inside = gev.loc.abs() < 1
        assert (1 + gev.shape * (extreme - gev.loc) / gev.scale >= -0.1001)[inside].all()
    (estimate.point - gev.penalised_log_prob(torch.tensor(0.5))).mean().backward()
    assert all(weight.grad.isfinite().all() for weight in head.parameters())


@pytest.mark.parametrize("shape", [-0.1, 0.2])
def test_the_bias_offset_starts_a_random_network_at_the_global_fit(shape):
    torch.manual_seed(0)
    inputs, training = windows(shape)
    model = DeepExtrema(LSTMEncoder(6, 0))
    model.head.outputs.bias.data.fill_(-7)
    model.fit(training)
    c, loc, scale = genextreme.fit(training.maxima.numpy(), -shape)
    with torch.no_grad():
        estimate = model(inputs)
    reached = [value.mean() for value in (estimate.gev.loc, estimate.gev.scale, estimate.gev.shape)]
    assert np.array(reached) == pytest.approx([loc, scale, -c], abs=0.02)
    assert estimate.shape_gap.abs().mean() < 0.05


@pytest.mark.parametrize(("form", "is_linear"), [("code", True), ("text", False)])
def test_the_authors_point_is_linear_in_the_raw_outputs(form, is_linear):
    torch.manual_seed(0)
    head = DeepExtrema(LSTMEncoder(6, 0), gumbel_start=False, form=form).head
    one, other = 10 * torch.randn(2, 50, 20)
    first, second, between = (head(each, torch.zeros(50)).point for each in (one, other, (one + other) / 2))
    assert torch.allclose(first + second, 2 * between, atol=1e-4) == is_linear
