import numpy as np
import pytest
import torch
from scipy.stats import genextreme, lmoment

from xtreme.errors import UserError
from xtreme.evt.fitting import fit_l_moments, fit_maximum_likelihood, return_level
from xtreme.evt.gev import GEV


def sample(shape, size=2000):
    return genextreme.rvs(-shape, loc=30, scale=8, size=size, random_state=1)


def parameters(gev):
    return [float(gev.loc), float(gev.scale), float(gev.shape)]


@pytest.mark.parametrize("shape", [-0.35, 0.0, 0.4])
def test_maximum_likelihood_agrees_with_scipy(shape):
    c, loc, scale = genextreme.fit(sample(shape), -shape, loc=30, scale=8)
    assert parameters(fit_maximum_likelihood(sample(shape))) == pytest.approx([loc, scale, -c], abs=5e-3)


def test_maximum_likelihood_is_the_same_in_any_unit():
    loc, scale, shape = parameters(fit_maximum_likelihood(sample(0.2, 200)))
    assert parameters(fit_maximum_likelihood(sample(0.2, 200) * 1e-6)) == pytest.approx(
        [loc * 1e-6, scale * 1e-6, shape], rel=1e-3
    )


@pytest.mark.parametrize("shape", [-0.6, 0.0, 0.4])
def test_the_l_moment_fit_has_the_l_moments_of_the_sample(shape):
    loc, scale, fitted = parameters(fit_l_moments(torch.from_numpy(sample(shape))))
    quantiles = genextreme.ppf((np.arange(400_000) + 0.5) / 400_000, -fitted, loc, scale)
    assert lmoment(quantiles, [1, 2, 3]) == pytest.approx(
        lmoment(sample(shape), [1, 2, 3]), rel=2e-3, abs=1e-3
    )


def test_the_l_moment_fit_has_a_gradient():
    def fitted(maxima):
        gev = fit_l_moments(maxima)
        return gev.loc, gev.scale, gev.shape

    assert torch.autograd.gradcheck(fitted, torch.from_numpy(sample(0.1, 24)).view(2, 12).requires_grad_())


def test_equal_maxima_give_a_valid_fit_or_a_plain_refusal():
    assert np.isfinite(parameters(fit_l_moments(torch.ones(10)))).all()
    with pytest.raises(UserError, match="3 different maxima"):
        fit_maximum_likelihood(np.ones(10))


def test_the_hundred_block_level_of_a_gumbel():
    assert return_level(GEV(10.0, 2.0, 0.0), 100).item() == pytest.approx(10 + 2 * 4.60015, abs=1e-4)


@pytest.mark.parametrize("kind", [np.array, list, torch.tensor])
def test_l_moments_take_any_sequence_and_leave_it_alone(kind):
    peaks = kind([3, 1, 2, 5])
    assert float(fit_l_moments(peaks).mean) == pytest.approx(2.75)
    assert list(peaks) == [3, 1, 2, 5]


def test_a_likelihood_fit_at_a_limit_warns():
    with pytest.warns(RuntimeWarning, match="stuck at the limit of -0.95"):
        fit_maximum_likelihood([1.0, 5, 8, 9, 9.5, 9.8, 9.9, 10])
