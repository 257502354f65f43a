"""What every generation model must do. A model is tested here by having a config."""

import numpy as np
import pandas as pd
import pytest
import torch

import xtreme
from tests.rivers import dataset_of, river
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.data.splits import Period
from xtreme.generation.windows import maxima_of
from xtreme.runs.configs import CONFIGS
from xtreme.training.fitting import fit
from xtreme.training.hardware import Hardware
from xtreme.training.optimisation import Optimisation
from xtreme.training.progress import Progress

MODELS = sorted(
    path.stem for path in (CONFIGS / "model").glob("[!_]*.yaml") if "/task: generation" in path.read_text()
)
REQUIRED = {"js_maxima", "kl_maxima", "crps_maxima", "js_all", "kl_all", "predictive_score"}


def one_batch(data):
    return data.gather(torch.from_numpy(data.training[::37][:16].copy()))


def updates_of(module):
    return [update for phase in module.phases() for update in phase.updates]


@pytest.mark.parametrize(("horizon", "precision"), [(3, "32-true"), (37, "32-true"), (72, "bf16-mixed")])
@pytest.mark.parametrize("name", MODELS)
def test_any_length_and_precision_gives_finite_losses_and_samples(assemble, name, horizon, precision):
    _, _, module, data = assemble(name, dataset=dataset_of(river(), horizon=horizon))
    batch, model = one_batch(data), module.model
    with Hardware("cpu", precision).in_use(), torch.autocast("cpu", enabled=precision != "32-true"):
        terms = [term for update in updates_of(module) for term in update.objective(batch, 0).values()]
        samples = model.sample(5, maxima_of(batch[:5]) if model.conditional else None)
    assert all(term.isfinite() and term.dtype == torch.float32 for term in terms)
    assert samples.shape == (5, horizon)
    assert samples.isfinite().all()


@pytest.mark.parametrize("name", MODELS)
def test_training_moves_every_weight_and_a_saved_model_repeats_its_samples(assemble, name, tmp_path):
    config, task, module, data = assemble(name)
    initial = {key: weight.detach().clone() for key, weight in module.model.named_parameters()}
    settings = Optimisation(epochs=1, batch_size=32)
    fit(module, data, settings, Hardware("cpu", "32-true"), Progress(), seed=0)
    assert [key for key, weight in module.model.named_parameters() if weight.equal(initial[key])] == []

    evaluation = task.evaluate(module.model, Period.VALIDATION)
    for figures in (evaluation.metrics, *evaluation.references.values()):
        assert set(figures) >= REQUIRED
        assert np.isfinite(list(figures.values())).all()
    assert list(evaluation.predictions) == ["sample", "step", "value"]
    assert evaluation.predictions.value.min() >= 0

    Checkpoint(config, task.dataset.layout, task.facts(), module.model.state_dict()).save(
        tmp_path / "model.ckpt"
    )
    loaded = xtreme.load(tmp_path / "model.ckpt")
    samples = loaded.generate(task.samples, seed=0)
    # The evaluation ran on our LSTM kernel, and a loaded model runs on torch's.
    pd.testing.assert_frame_equal(samples, evaluation.predictions, rtol=1e-4, atol=1e-5)
    assert loaded.generate(task.samples, seed=0).equals(samples)
    assert not loaded.generate(task.samples, seed=1).equals(samples)
    if loaded.model.conditional:
        assert not loaded.generate(2, maximum=3).equals(loaded.generate(2, maximum=9))
    else:
        with pytest.raises(xtreme.UserError, match="cannot be conditioned"):
            loaded.generate(2, maximum=3)


@pytest.mark.parametrize("name", MODELS)
def test_the_first_objective_falls_on_one_batch(assemble, name):
    _, _, module, data = assemble(name)
    batch, update = one_batch(data), updates_of(module)[0]
    optimiser, losses = torch.optim.Adam(update.parameters, lr=0.01), []
    for _ in range(25):
        torch.manual_seed(0)
        optimiser.zero_grad()
        loss = sum(update.objective(batch, 0).values())
        loss.backward()
        optimiser.step()
        losses.append(loss.item())
    assert losses[-1] < losses[0] - 0.05 * abs(losses[0])
