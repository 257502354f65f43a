"""What every forecast model must do. A model is tested here by having a config."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import torch

import xtreme
from tests.forecast.assembly import assemble, config_of
from tests.rivers import dataset_of, river
from xtreme.checkpoints.building import build
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.cli.list import _choices, _task
from xtreme.data.splits import Period
from xtreme.forecast.windows import as_forecast
from xtreme.runs.configs import CONFIGS, compose
from xtreme.training.fitting import fit
from xtreme.training.hardware import Hardware
from xtreme.training.optimisation import Optimisation
from xtreme.training.progress import Progress

_CONFIGS = _choices("model")
MODELS = [name for name in _CONFIGS if _task(name, _CONFIGS) == "forecast"]
PUBLISHED = [f"{name} recipe=published" for name in ("mseed", "seed", "dan", "lspm", "nlinear", "informer")]
NETWORKS = [name for name in MODELS if "/loss:" in (CONFIGS / f"model/{name}.yaml").read_text()]


def one_batch(data):
    return data.gather(torch.from_numpy(data.pool.origins[::41][:8].copy()))


@pytest.mark.parametrize(
    ("step", "history", "horizon", "columns"),
    [
        ("15min", 1440, 288, ["flow", "rain"]),
        ("1h", 360, 72, ["flow"]),
        ("1D", 15, 3, ["flow", "rain"]),
        ("1h", 53, 37, ["flow", "rain", "heat"]),
        ("1h", 3, 11, ["flow", "rain"]),
        ("1D", 10, 1, ["flow"]),
    ],
)
@pytest.mark.parametrize("name", [*MODELS, *PUBLISHED])
def test_any_grid_gives_a_forecast_of_the_horizons_length(name, step, history, horizon, columns):
    frame = river(max(1200, 3 * history), step).assign(heat=lambda frame: np.sin(frame.flow))[columns]
    _, module, data = assemble(config_of(*name.split()), dataset_of(frame, history, horizon))
    batch = one_batch(data)
    values = as_forecast(module.model.eval()(batch.windows)).values
    assert values.shape == (8, horizon)
    assert values.isfinite().all()
    if module.loss:
        assert all(term.isfinite() for term in module.train().objective(batch, 0).values())


@pytest.mark.parametrize(
    "choice",
    [
        *NETWORKS,
        "mseed model.subnet=false model.assembled_lags=0",
        "seed model.levels=[36,144,288]",
        "seed model.levels=[2,4,8,16,32,96,288]",
        "dan model.stack=EDEDRR",
        "dan model.stack=EDED model.refine=false",
    ],
)
def test_every_parameter_has_a_gradient(choice):
    _, module, data = assemble(config_of(*choice.split()), dataset_of(river(), 96, 24))
    sum(module.train().objective(one_batch(data), 0).values()).backward()
    for name, weight in module.model.named_parameters():
        if weight.requires_grad:
            assert weight.grad is not None and weight.grad.isfinite().all(), name
            # A bias just before a softmax has a gradient of exactly zero.
            assert weight.grad.any() or name.endswith("bias"), name


@pytest.mark.parametrize("name", NETWORKS)
def test_it_can_overfit_one_batch(name):
    _, module, data = assemble(config_of(name, "loss=mse"), dataset_of(river(), 32, 4))
    batch = data.gather(torch.tensor([100, 333, 700]))
    optimiser = torch.optim.Adam(module.train().parameters(), lr=0.01)
    # Far below what any constant, or persistence, could reach.
    goal = 0.1 * min(batch.future.var(), (batch.future - batch.windows.last).square().mean())
    for _ in range(600):
        loss = module.objective(batch, 0)["mse"]
        if loss < goal:
            break
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
    assert loss < goal


@pytest.mark.parametrize("name", [*MODELS, *PUBLISHED])
def test_a_saved_model_repeats_its_test_forecast_and_never_sees_the_future(name, tmp_path):
    frame, config = river(), config_of(*name.split())
    dataset = dataset_of(frame)
    task, module, data = assemble(config, dataset, seed=1)
    fit(module, data, Optimisation(epochs=1), Hardware("cpu", "32-true"), Progress(), seed=0)
    Checkpoint(config, dataset.layout, task.facts(), module.model.state_dict()).save(tmp_path / "model.ckpt")
    table = task.evaluate(module.model, Period.VALIDATION).predictions
    origin = table.origin.iloc[200]
    tested = table.predicted[table.origin == origin]

    flooded = frame.mul(np.where(frame.index > origin, 100, 1), axis=0)
    forecaster = xtreme.load(tmp_path / "model.ckpt")
    pd.testing.assert_frame_equal(forecaster.predict(flooded, origin), forecaster.predict(frame[:origin]))
    np.testing.assert_allclose(forecaster.predict(flooded, origin).predicted, tested, rtol=1e-4, atol=1e-5)

    # In the test a batch also holds later windows, which must not leak into this one.
    flooded_task = build(config["task"], "task", {"dataset": dataset_of(flooded), "seed": 0})
    table = flooded_task.evaluate(module.model, Period.VALIDATION).predictions
    np.testing.assert_allclose(table.predicted[table.origin == origin], tested, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("name", [*MODELS, *PUBLISHED])
def test_it_says_truly_whether_it_reads_the_rain(name):
    task, module, data = assemble(config_of(*name.split()), dataset_of(river()))
    batch, model = data.gather(torch.arange(100, 900, 5)), module.model.eval()
    before = as_forecast(model(batch.windows)).values.clone()
    batch.windows.covariates.add_(3)
    windows = batch.windows
    if windows.catchments:  # which hold the rain of the whole past
        wetter = river().assign(rain=lambda frame: frame.rain.shift(1, fill_value=0.0))
        _, _, data = assemble(config_of(*name.split()), dataset_of(wetter))
        windows = replace(windows, catchments=data.gather(torch.arange(100, 900, 5)).windows.catchments)
    assert ("rain" in task.inputs_used(model)) == (
        not torch.equal(as_forecast(model(windows)).values, before)
    )


@pytest.mark.parametrize("name", ["mseed", "seed", "dan", "lspm", "nec_plus", "fedformer", "crest"])
def test_it_trains_in_mixed_precision(name):
    _, module, data = assemble(config_of(name), dataset_of(river()))
    progress = Progress()
    fit(module, data, Optimisation(epochs=1), Hardware("cpu", "bf16-mixed"), progress, seed=0)
    assert np.isfinite(progress.curves[0]["validation/rmse"])


@pytest.mark.parametrize("name", ["mseed", "seed", "dan", "lspm", "ridge", "crest", "chronos", "gr4"])
def test_the_forecast_is_the_same_in_any_unit(name):
    def forecasts(factors):
        task, module, data = assemble(config_of(name), dataset_of(river() * factors))
        fit(module, data, Optimisation(epochs=1), Hardware("cpu", "32-true"), Progress(), seed=0)
        return task.evaluate(module.model, Period.VALIDATION).predictions.predicted / factors[0]

    np.testing.assert_allclose(forecasts([1000, 1 / 25.4]), forecasts([1, 1]), rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize(("hidden", "count"), [(512, 28_916_597), (384, 16_920_437), (64, 1_266_037)])
def test_mseed_has_the_authors_number_of_parameters(hidden, count):
    config = compose("train", ["budget=paper", f"model.hidden={hidden}"])
    with torch.device("meta"):
        sizes = {"history": 1440, "horizon": 288, "covariates": 1, "step": pd.Timedelta("15min")}
        model = build(config["model"], "model", sizes)
    assert sum(weight.numel() for weight in model.parameters()) == count
