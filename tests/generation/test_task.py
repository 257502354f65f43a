import numpy as np
import pandas as pd
import pytest
import torch
from scipy.stats import gumbel_r, ks_2samp

from tests.rivers import dataset_of, river
from xtreme.data.splits import Period
from xtreme.errors import UserError
from xtreme.generation.datamodule import first_rows
from xtreme.generation.task import GenerationTask


def daily(values):
    return pd.DataFrame({"value": values}, index=pd.date_range("1900-01-01", periods=len(values)))


def drawn_maxima(task):
    torch.manual_seed(0)
    layout = task.dataset.layout
    return layout.scaling.restore(task.peaks.draw(20_000, layout)).ravel()


def test_no_window_straddles_a_split_or_a_gap():
    frame = daily(np.arange(100.0))
    frame.iloc[20] = np.nan
    dataset = dataset_of(
        frame, horizon=10, validation_start=str(frame.index[60]), test_start=str(frame.index[80])
    )
    assert first_rows(dataset, Period.TRAINING).tolist() == [*range(11), *range(21, 51)]
    assert first_rows(dataset, Period.VALIDATION).tolist() == list(range(60, 71))
    assert first_rows(dataset, Period.TEST).tolist() == list(range(80, 91))


def test_nothing_that_is_fitted_sees_the_held_out_periods(assemble):
    flooded = river()
    flooded.iloc[1050:] *= 100
    (_, task, module, _), (_, other_task, other, _) = (
        assemble("fide", dataset=dataset_of(frame)) for frame in (river(), flooded)
    )
    assert task.facts() == other_task.facts()
    torch.testing.assert_close(module.state_dict(), other.state_dict())


def test_return_levels_and_drawn_maxima_are_those_of_a_known_law():
    values = gumbel_r.rvs(size=100_000, random_state=0)
    task = GenerationTask(dataset_of(daily(values), horizon=30, transform="linear"), seed=0)
    for days in (365, 36_525):
        assert task.peaks.return_level(days * 86_400) == pytest.approx(gumbel_r.isf(1 / days), rel=0.06)
    assert (
        ks_2samp(drawn_maxima(task), gumbel_r.rvs(np.log(30), size=20_000, random_state=1)).statistic < 0.04
    )


@pytest.mark.parametrize("wet_share", [0.01, 0.1])
def test_a_flashy_stream_that_runs_dry_gets_floods_of_a_plausible_size(wet_share):
    random = np.random.default_rng(0)
    flow = random.lognormal(0, 1.5, 20_000) * (random.random(20_000) < wet_share)
    task = GenerationTask(dataset_of(daily(flow), horizon=20), seed=0)
    maxima = drawn_maxima(task)
    assert np.quantile(task.maxima, 0.95) < maxima.max() < 10 * flow.max()
    assert maxima.min() == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        (["fide", "loss=evidence"], "FIDE cannot train with the loss EvidenceLoss"),
        (["real_nvp", "loss=noise"], "RealNVP cannot train with the loss NoiseLoss"),
        (["time_gan", "loss=mse"], "TimeGAN cannot train with the loss"),
        (["fide", "model.width=9"], "multiple of model.heads"),
    ],
)
def test_what_cannot_work_is_refused_by_name(assemble, choice, message):
    with pytest.raises(UserError, match=message):
        assemble(*choice)


def test_a_sampler_and_a_window_of_two_steps_are_refused(assemble):
    _, task, module, _ = assemble("fide")
    with pytest.raises(UserError, match="FIDE cannot train with the sampler"):
        task.compose(module.model, module.loss, object())
    with pytest.raises(UserError, match="at least 3 steps"):
        GenerationTask(dataset_of(river(), horizon=2), seed=0)


def test_a_generator_is_fitted_to_the_training_windows_and_scored_on_the_test_period(assemble):
    frame = river()
    frame.iloc[1275:] += 100
    _, task, module, data = assemble("ddpm", "task.samples=8", dataset=dataset_of(frame))
    expected = frame.flow[:1050].rolling(12).max().dropna()
    assert task.maxima == pytest.approx(expected.to_numpy())
    torch.testing.assert_close(
        module.model.denoiser.mean, data.gather(torch.arange(1039)).mean(0), atol=1e-4, rtol=0
    )
    reference = task.evaluate(module.model.eval(), Period.TEST).references["real training windows"]
    assert reference["ks_maxima"] == 1
