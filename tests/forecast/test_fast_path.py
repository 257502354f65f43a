import copy
from contextlib import nullcontext

import pytest
import torch

from tests.forecast.assembly import assemble, config_of
from tests.rivers import dataset_of, river
from xtreme.data.splits import Period
from xtreme.forecast.windows import as_forecast
from xtreme.kernels.layers import use_fast_layers
from xtreme.training.fitting import fit
from xtreme.training.hardware import Hardware
from xtreme.training.optimisation import Optimisation
from xtreme.training.progress import Progress

PUBLISHED = ["mseed", "seed", "dan", "lspm"]


@pytest.mark.parametrize("name", PUBLISHED)
def test_outputs_and_gradients_are_the_plain_paths(name):
    _, plain, data = assemble(config_of(name, "budget=quick"), dataset_of(river(), 96, 24))
    fast, batch = copy.deepcopy(plain), data.gather(torch.arange(100, 900, 25))
    use_fast_layers(fast)
    values = [as_forecast(module.train().model(batch.windows)).values for module in (fast, plain)]
    torch.testing.assert_close(*values, atol=2e-5, rtol=0)
    for module in (fast, plain):
        sum(module.objective(batch, 0).values()).backward()
    largest = max(weight.grad.norm() for weight in plain.parameters())
    for own, other in zip(fast.parameters(), plain.parameters(), strict=True):
        assert (own.grad - other.grad).norm() <= 1e-3 * other.grad.norm() + 1e-6 * largest


def test_training_ends_nearer_the_plain_path_than_another_seed_does():
    def rmse(kernels, seed):
        config = config_of("mseed", "model.hidden=16", "sampler.samples=320")
        task, module, data = assemble(config, dataset_of(river()), seed)
        hardware = Hardware("cpu", "32-true", kernels=kernels)
        fit(module, data, Optimisation(epochs=2, clip_norm=1), hardware, Progress(), seed=seed)
        return task.evaluate(module.model, Period.VALIDATION).metrics["rmse"]

    plain = rmse("torch", 0)
    assert abs(rmse("fast", 0) - plain) < 0.1 * abs(rmse("torch", 1) - plain)


@pytest.mark.parametrize("choice", [*PUBLISHED, "crest", "crest simulated"])
def test_a_step_stays_on_the_device_and_never_reads_a_value(choice, monkeypatch):
    """Tensors on torch's meta device have no values, so anything that would make a GPU wait fails."""
    name, *rain_forecast = choice.split()
    dataset = dataset_of(river(), 24, 6, rain_forecast=next(iter(rain_forecast), None))
    _, module, data = assemble(config_of(name), dataset)
    use_fast_layers(module.train().to("meta"))
    monkeypatch.setattr(torch, "autocast", lambda *_, **__: nullcontext())  # which meta lacks
    terms = module.objective(data.gather(torch.arange(100, 104, device="meta")), 0)
    sum(terms.values()).backward()
    assert data.cutter.series.is_meta
    assert all(term.is_meta for term in terms.values())
