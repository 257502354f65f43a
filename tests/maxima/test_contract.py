"""What every model of maxima must do. A new YAML in configs/model is tested by existing."""

import numpy as np
import pytest
import torch
import yaml

from xtreme.maxima.windows import Estimate
from xtreme.runs.configs import CONFIGS


def is_maxima(name):
    defaults = yaml.safe_load((CONFIGS / "model" / f"{name}.yaml").read_text()).get("defaults", [])
    parents = [each for each in defaults if isinstance(each, str) and each != "_self_"]
    return {"override /task": "maxima"} in defaults or any(map(is_maxima, parents))


MODELS = sorted(path.stem for path in (CONFIGS / "model").glob("[!_]*.yaml") if is_maxima(path.stem))


@pytest.fixture(scope="module", params=MODELS)
def run(request, train, gauge):
    return train(f"model={request.param}", *gauge.data, gauge.with_forecasts, "training.epochs=1")


def test_the_papers_models_are_found():
    assert {"deepextrema", "self_recover", "simext", "global_gev"} <= set(MODELS)


def test_figures_are_finite_and_distributions_valid(run):
    table = run.evaluation.predictions
    assert np.isfinite(list(run.evaluation.metrics.values())).all()
    assert {"windows", "rmse", "correlation", "skill"} <= set(run.evaluation.metrics)
    assert np.isfinite(table.drop(columns=["series", "origin"])).all(axis=None)
    if "xi" in table:
        assert (table["sigma"] > 0).all() and table["xi"].between(-1, 1, inclusive="neither").all()
    if "q0.05" in table:
        assert (table["q0.05"] < table["q0.95"]).all()


def test_the_checkpoint_repeats_a_prediction_whatever_follows_the_origin(run, gauge):
    scored = run.evaluation.predictions.iloc[7]
    readings, forecasts = gauge.readings.copy(), gauge.forecasts.copy()
    readings[readings.index > scored["origin"]] *= 100
    forecasts.loc[forecasts["issued"] > scored["origin"], ["good", "poor"]] *= 100
    repeated = run.predictor.predict(readings, scored["origin"], forecasts=forecasts).iloc[0]
    for column in set(repeated.index) - {"origin", "until"}:
        assert repeated[column] == pytest.approx(scored[column], rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("mixed_precision", [False, True])
def test_each_phase_has_finite_gradients_and_every_weight_is_trained(run, mixed_precision):
    module, data = run.parts.module, run.parts.data
    batch = data.gather(torch.from_numpy(data.training[::20]))
    reached = set()
    # Not every processor has oneDNN's bf16 kernels.
    with torch.backends.mkldnn.flags(enabled=False, allow_tf32=None):
        for phase in module.phases():
            for update in phase.updates:
                with torch.autocast("cpu", torch.bfloat16, enabled=mixed_precision):
                    loss = sum(update.objective(batch, 0).values())
                assert loss.dtype == torch.float32
                gradients = torch.autograd.grad(loss, update.parameters)
                assert all(gradient.isfinite().all() for gradient in gradients)
                reached |= set(update.parameters)
    assert reached == {weight for weight in module.model.parameters() if weight.requires_grad}


@pytest.mark.parametrize("model", MODELS)
def test_one_step_of_history_and_a_batch_of_one_are_enough(model, assemble, gauge):
    lengths = ["data.history=1", "data.horizon=1"]
    _, parts = assemble(f"model={model}", *gauge.data, gauge.with_forecasts, *lengths)
    parts.module.prepare(parts.data, fine_tuning=False)
    batch = parts.data.gather(torch.from_numpy(parts.data.training[-1:]))
    assert Estimate.of(parts.model(batch.inputs)).point.shape == (1,)
    for phase in parts.module.phases():
        assert all(term.isfinite() for term in phase.updates[0].objective(batch, 0).values())
