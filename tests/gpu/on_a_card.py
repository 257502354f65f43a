"""Checks that need CUDA. `test_simulated_card.py` runs them; on a real card, name this file to pytest."""

import copy

import pytest
import torch

from tests.forecast.assembly import assemble, config_of
from tests.rivers import dataset_of, river
from xtreme.errors import UserError
from xtreme.training.fitting import fit
from xtreme.training.hardware import Hardware
from xtreme.training.optimisation import Optimisation
from xtreme.training.progress import Progress

PAPERS = ["mseed", "seed", "dan", "lspm"]


def gradients(module, data, hardware):
    module = copy.deepcopy(module).train().to(hardware.device())
    batch = data.gather(torch.arange(100, 900, 25, device=hardware.device()))
    mixed = hardware.chosen_precision() == "bf16-mixed"
    with hardware.in_use(), torch.autocast(hardware.device().type, torch.bfloat16, enabled=mixed):
        loss = sum(module.objective(batch, 0).values())
    loss.backward()
    return [weight.grad.cpu().flatten().double() for weight in module.parameters() if weight.grad is not None]


@pytest.mark.parametrize("precision", ["auto", "bf16-mixed"])
@pytest.mark.parametrize("name", PAPERS)
def test_each_gradient_points_where_the_cpus_does_in_fp32(name, precision):
    _, module, data = assemble(
        config_of(name, "budget=quick", "recipe=published"), dataset_of(river(), 96, 24)
    )
    exact, found = (
        gradients(module, data, each) for each in (Hardware("cpu", "32-true"), Hardware("cuda", precision))
    )
    if precision != "auto":  # which is held to the whole gradient only
        exact, found = [torch.cat(exact)], [torch.cat(found)]
    largest = max(each.norm() for each in exact)
    for own, other in zip(found, exact, strict=True):
        if other.norm() > 1e-6 * largest:  # a bias just before a softmax has only rounding for a gradient
            assert torch.cosine_similarity(own, other, dim=0) >= 0.99


def trained(name, hardware, progress, epochs, **settings):
    _, module, data = assemble(config_of(name, "recipe=published"), dataset_of(river()))
    fit(
        module,
        data,
        Optimisation(epochs=epochs, **settings),
        hardware.for_model(module.model),
        progress,
        seed=0,
    )
    return module, data


@pytest.mark.parametrize("precision", ["bf16-mixed", "16-mixed"])
@pytest.mark.parametrize("name", ["mseed", "fedformer"])
def test_mixed_precision_learns_from_the_first_step(name, precision):
    exact, mixed = Progress(), Progress()
    trained(name, Hardware("cuda"), exact, 3)
    trained(name, Hardware("cuda", precision), mixed, 3)
    first, *_, last = (epoch["validation/rmse"] for epoch in exact.curves)
    assert mixed.curves[-1]["validation/rmse"] == pytest.approx(last, abs=0.25 * abs(first - last))


@pytest.mark.parametrize(("began", "ends"), [("cuda", "cuda"), ("cuda", "cpu"), ("cpu", "cuda")])
def test_a_run_resumes_on_either_device(began, ends):
    whole, saved = Progress(), []
    _, module, data = assemble(config_of("lspm", "recipe=published"), dataset_of(river()))
    settings = Hardware(began, "32-true")
    fit(
        module,
        data,
        Optimisation(epochs=2),
        settings,
        whole,
        seed=0,
        epoch_finished=lambda: saved.append(copy.deepcopy(whole)),
    )
    trained("lspm", Hardware(ends, "32-true"), saved[0], 2)
    assert saved[0].curves[-1] == pytest.approx(whole.curves[-1], rel=1e-4)


def test_fp32_is_not_tf32_and_the_callers_choice_comes_back():
    with Hardware("cuda").in_use():
        assert not torch.backends.cudnn.allow_tf32 and not torch.backends.cuda.matmul.allow_tf32
    assert torch.backends.cudnn.allow_tf32


def test_a_run_trains_after_the_caller_has_used_the_new_tf32_setting():
    with Hardware("cuda").in_use():  # which also undoes these settings
        torch.backends.cuda.matmul.fp32_precision = "tf32"
        torch.backends.cudnn.conv.fp32_precision = "tf32"
        trained("mseed", Hardware("cuda"), progress := Progress(), 1)
        assert len(progress.curves) == 1 and torch.backends.cuda.matmul.fp32_precision == "tf32"


def test_a_busy_card_gets_more_pieces_unless_the_user_chose(monkeypatch, caplog):
    # Of 24 GB, other programs leave three megabytes beyond CUDA's own share.
    monkeypatch.setattr(torch.cuda, "mem_get_info", lambda: (1.18e9, 24e9))
    monkeypatch.setattr(torch.cuda, "memory_reserved", torch.cuda.memory_allocated)
    caplog.set_level("INFO", "xtreme")
    _, data = trained("mseed", Hardware("cuda"), Progress(), 1, accumulate="auto")
    assert data.pieces > 1 and f"so training.accumulate={data.pieces}." in caplog.text
    assert trained("mseed", Hardware("cuda"), Progress(), 1, accumulate=1)[1].pieces == 1


def test_the_fullest_card_of_a_run_decides_the_pieces_of_all(monkeypatch):
    monkeypatch.setattr("xtreme.training.memory.from_every_process", lambda own: [own, {"bytes": 1.18e9}])
    assert trained("mseed", Hardware("cuda"), Progress(), 1, accumulate="auto")[1].pieces > 1


def test_running_out_of_memory_names_the_setting():
    def fail(*_):
        raise torch.OutOfMemoryError("CUDA out of memory. Tried to allocate 2.00 GiB.")

    _, module, data = assemble(config_of("mseed"), dataset_of(river()))
    module.model.register_forward_hook(fail)
    with pytest.raises(UserError, match=r"^the GPU ran out of memory. Raise training.accumulate[^\n]*$"):
        fit(module, data, Optimisation(epochs=1), Hardware("cuda"), Progress(), seed=0)
