import os

import pytest
import torch

from tests.stand_ins import needs_sh, program
from xtreme.errors import UserError
from xtreme.training.hardware import Hardware
from xtreme.training.precision import exact_cudnn

TF32_SCOPES = torch.backends, torch.backends.cuda.matmul, torch.backends.cudnn, torch.backends.cudnn.conv
REMEDY = "-m pip install torch==2.13.0+cu130 --extra-index-url https://download.pytorch.org/whl/cu130"


@pytest.fixture
def unused_card(tmp_path, monkeypatch):
    program(tmp_path / "nvidia-smi", "echo 'NVIDIA GeForce RTX 4070, 581.29, 8.9'")
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.delenv("CUDA_VISIBLE_DEVICES", raising=False)
    monkeypatch.setattr(torch.cuda, "is_available", lambda: False)
    monkeypatch.setattr(torch, "__version__", "2.13.0+cpu")
    monkeypatch.setattr(torch.version, "cuda", None)


@needs_sh
def test_a_card_that_torch_cannot_use_is_named_with_the_remedy(unused_card, caplog, monkeypatch):
    Hardware().for_model(torch.nn.Linear(1, 1))
    (warning,) = caplog.messages
    assert "RTX 4070" in warning and "without CUDA" in warning and warning.endswith(REMEDY)
    with pytest.raises(UserError) as refusal:
        Hardware("cuda").device()
    assert str(refusal.value).endswith(REMEDY)
    monkeypatch.setattr(torch.version, "cuda", "13.0")
    with pytest.raises(UserError, match="Update NVIDIA's driver"):
        Hardware("cuda").device()


@needs_sh
def test_nothing_is_said_where_the_cpu_was_chosen(unused_card, caplog, monkeypatch):
    Hardware("cpu").for_model(torch.nn.Linear(1, 1))
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    Hardware().for_model(torch.nn.Linear(1, 1))
    assert not caplog.messages


def precisions():
    return [
        each.fp32_precision for each in (*TF32_SCOPES, torch.backends.cudnn.rnn, torch.backends.mkldnn.matmul)
    ]


@pytest.mark.parametrize("value", ["tf32", "ieee"])
@pytest.mark.parametrize("scope", range(4))
def test_the_new_tf32_setting_is_off_in_a_run_and_comes_back(scope, value):
    defaults = precisions()
    with exact_cudnn():  # which also undoes this test's setting
        TF32_SCOPES[scope].fp32_precision = value
        before = precisions()
        with exact_cudnn():
            assert "tf32" not in precisions() and not torch.backends.cudnn.allow_tf32
            assert torch.get_float32_matmul_precision() == "highest"  # which Lightning asks
        assert precisions() == before
        with Hardware("cpu", "bf16-mixed").in_use():
            pass
    assert precisions() == defaults and torch.backends.cudnn.allow_tf32
