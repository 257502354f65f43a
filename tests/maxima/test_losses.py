import math

import pytest
import torch
from scipy.stats import genextreme, norm

from xtreme.evt.gev import GEV
from xtreme.maxima.contrastive import nt_xent
from xtreme.maxima.losses import ExtremeValueLoss, GEVLoss, IntervalLoss
from xtreme.maxima.windows import Alarm, Estimate
from xtreme.runs.configs import compose


def test_the_gev_loss_is_equation_3_15():
    estimate = Estimate(torch.tensor([1.0]), GEV(torch.zeros(1), 2.0, 0.1), shape_gap=torch.tensor([0.5]))
    terms = GEVLoss(gev_weight=0.8, likelihood_weight=0.9)(estimate, torch.tensor([3.0]))
    expected = 0.8 * (0.9 * -genextreme.logpdf(3, -0.1, 0, 2) + 0.1 * 0.25) + 0.2 * 4
    assert sum(terms.values()).item() == pytest.approx(expected, rel=1e-5)


def test_the_authors_code_takes_the_root_of_both_mean_squares():
    estimate = Estimate(
        torch.tensor([1.0, 3.0]), GEV(torch.zeros(2), 2.0, 0.1), shape_gap=torch.tensor([0.6, 0.8])
    )
    terms = GEVLoss(0.1, 0.9, form="code")(estimate, torch.tensor([3.0, 3.0]))
    expected = 0.1 * (0.9 * -genextreme.logpdf(3, -0.1, 0, 2) + 0.1 * 0.5**0.5) + 0.9 * 2**0.5
    assert sum(terms.values()).item() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ("model=deepextrema recipe=published", ("code", 0.1, 8)),
        ("model=deepextrema recipe=published model.form=text data.history=16", ("text", 0.9, 16)),
        ("model=deepextrema recipe=tuned", ("text", 0.9, 16)),
        ("model=self_recover recipe=published", ("text", 0.9, 8)),
    ],
)
def test_the_published_deepextrema_has_the_settings_of_its_code(choice, expected):
    config = compose("train", ["data=hurricane", "budget=quick", *choice.split()])
    assert (config["loss"]["form"], config["loss"]["gev_weight"], config["data"]["history"]) == expected


def test_the_interval_loss_is_least_at_the_5_and_95_percent_quantiles():
    values = torch.tensor(norm.ppf((torch.arange(2000) + 0.5) / 2000))

    def loss(bound):
        return IntervalLoss()(Estimate(values, interval=torch.tensor([[-bound, bound]])), values)["interval"]

    assert loss(1.645) < min(loss(1.55), loss(1.75))


def test_the_extreme_value_loss_by_hand():
    alarm = Alarm(torch.tensor([0.5, 0.2]), level=torch.tensor(1.0), share=torch.tensor(0.1))
    maxima = torch.tensor([2.0, 0.0])
    expected = (-0.9 * 0.75**2 * math.log(0.5) - 0.1 * 0.6**2 * math.log(0.8)) / 2
    assert ExtremeValueLoss()(Estimate(maxima, alarm=alarm), maxima)["events"].item() == pytest.approx(
        expected
    )


def test_nt_xent_by_hand():
    # Each view has a cosine of 1 with its twin, and of 0 with the two others.
    loss = nt_xent(torch.eye(2), 3 * torch.eye(2), temperature=0.5)
    assert loss.item() == pytest.approx(-math.log(math.e**2 / (math.e**2 + 2)))
