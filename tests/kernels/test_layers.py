"""The fast layers against torch's own, in fp64."""

import copy
import logging
import shutil
import sys

import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from torch import nn

from xtreme.kernels.layers import use_fast_layers
from xtreme.kernels.library import library
from xtreme.training.threads import using_threads

OUTPUTS, GRADIENTS = 1e-5, 2e-4

needs_compiler = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("c++"), reason="the kernel needs Linux and a C++ compiler"
)


def fast_and_exact(layer):
    exact = copy.deepcopy(layer).double()
    use_fast_layers(layer)
    return layer, exact


def assert_gradients_agree(fast, exact):
    for own, other in zip(fast, exact, strict=True):
        assert (own - other).norm() <= GRADIENTS * other.norm() + 1e-6


def compare_lstm(
    steps=9,
    batch=13,
    features=19,
    hidden=32,
    layers=2,
    both_ways=True,
    batch_first=True,
    used=(0, 1, 2),
    start=True,
):
    torch.manual_seed(0)
    pair = fast_and_exact(nn.LSTM(features, hidden, layers, batch_first=batch_first, bidirectional=both_ways))
    sequence = torch.randn(steps, batch, features)
    given = [sequence.transpose(0, 1) if batch_first else sequence]
    given += torch.randn(2 * start, layers * (1 + both_ways), batch, hidden).unbind()
    results, gradients = [], []
    for layer, kind in zip(pair, (torch.float32, torch.float64), strict=True):
        inputs = [each.detach().to(kind).requires_grad_() for each in given]
        outputs, state = layer(inputs[0], tuple(inputs[1:]) or None)
        results.append([outputs, *state])
        loss = sum((3 * results[-1][index]).sin().sum() for index in used)
        gradients.append(torch.autograd.grad(loss, [*inputs, *layer.parameters()]))
    assert "LstmLayer" in results[0][2].grad_fn.next_functions[0][0].name()
    torch.testing.assert_close(*results, atol=OUTPUTS, rtol=0, check_dtype=False)
    assert_gradients_agree(*gradients)


@pytest.fixture
def fresh_library(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(logging.getLogger("xtreme"), "propagate", True)
    library.cache_clear()
    yield
    library.cache_clear()


@needs_compiler
@given(
    steps=st.integers(1, 70),
    batch=st.integers(1, 27),
    features=st.integers(1, 40),
    hidden=st.sampled_from([16, 32, 48]),
    layers=st.integers(1, 2),
    both_ways=st.booleans(),
    batch_first=st.booleans(),
    used=st.sets(st.integers(0, 2), min_size=1),
    start=st.booleans(),
)
def test_an_lstm_of_any_shape_agrees_with_torch(**shape):
    compare_lstm(**shape)


@needs_compiler
@pytest.mark.parametrize(
    ("count", "shape"),
    [
        (3, {}),
        (2, {"hidden": 112, "features": 130}),
        (1, {"batch": 200, "steps": 3}),
        (2, {"steps": 1440, "layers": 1}),
    ],
)
def test_so_do_wide_long_and_threaded_ones(count, shape):
    with using_threads(count):
        compare_lstm(**shape)


@needs_compiler
@pytest.mark.parametrize("lanes", [4, 16])
def test_so_does_the_kernel_for_the_vectors_of_other_cpus(lanes, fresh_library, monkeypatch):
    monkeypatch.setenv("CXX", f"c++ -DLANES={lanes}")
    assert library().lanes() == lanes
    compare_lstm(hidden=48)


@needs_compiler
def test_huge_inputs_saturate_and_nan_stays_in_its_window():
    fast, exact = fast_and_exact(nn.LSTM(1, 16))
    inputs = torch.tensor([1e30, -1e30, 300.0, torch.nan]).expand(3, 4).unsqueeze(2)
    with torch.no_grad():
        outputs, expected = fast(inputs)[0], exact(inputs.double())[0]
    torch.testing.assert_close(outputs, expected, atol=OUTPUTS, rtol=0, check_dtype=False, equal_nan=True)


@pytest.mark.parametrize(
    "options", [{"hidden_size": 5}, {"bias": False}, {"proj_size": 4}, {"dtype": torch.float64}]
)
@pytest.mark.filterwarnings("ignore:LSTM with projections")
def test_other_lstms_are_left_to_torch(options):
    layer = nn.LSTM(**{"input_size": 2, "hidden_size": 16, **options})
    inputs = torch.randn(4, 3, 2, dtype=options.get("dtype"))
    expected = layer(inputs)[0]
    use_fast_layers(layer)
    assert torch.equal(layer(inputs)[0], expected)


@pytest.mark.parametrize(("features", "state", "message"), [(3, 3, "input_size"), (2, 9, "hidden")])
def test_wrong_shapes_get_torchs_errors(features, state, message):
    layer, _ = fast_and_exact(nn.LSTM(2, 16))
    with pytest.raises(RuntimeError, match=message):
        layer(torch.zeros(4, 3, features), (torch.zeros(1, state, 16),) * 2)


@pytest.mark.skipif(sys.platform != "linux", reason="no compiler is looked for elsewhere")
@pytest.mark.parametrize("compiler", ["no-such-compiler", "false"])
def test_without_a_compiler_torch_does_the_work_after_one_warning(
    compiler, fresh_library, monkeypatch, caplog
):
    monkeypatch.setenv("CXX", compiler)
    layer, inputs = nn.LSTM(2, 16), torch.randn(4, 3, 2)
    expected = layer(inputs)[0]
    use_fast_layers(layer)
    assert all(torch.equal(layer(inputs)[0], expected) for _ in range(2))
    assert caplog.text.count("Install g++") == 1


@needs_compiler
def test_a_cache_that_cannot_be_written_is_done_without(fresh_library, tmp_path):
    (tmp_path / "xtreme").write_text("a file where the folder should be")
    compare_lstm()


@given(
    steps=st.integers(1, 12),
    channels=st.integers(1, 5),
    outputs=st.integers(1, 3),
    size=st.sampled_from([1, 3, 7]),
    time_first=st.booleans(),
)
def test_a_convolution_agrees_with_torch(steps, channels, outputs, size, time_first):
    torch.manual_seed(0)
    pair = fast_and_exact(nn.Conv1d(channels, outputs, size, padding="same"))
    given = (
        torch.randn(steps, 4, channels).permute(1, 2, 0) if time_first else torch.randn(4, channels, steps)
    )
    results, gradients = [], []
    for layer, kind in zip(pair, (torch.float32, torch.float64), strict=True):
        inputs = given.detach().to(kind).requires_grad_()
        results.append(layer(inputs))
        gradients.append(
            torch.autograd.grad(results[-1].view(4, -1).sin().sum(), [inputs, *layer.parameters()])
        )
    torch.testing.assert_close(*results, atol=OUTPUTS, rtol=0, check_dtype=False)
    assert_gradients_agree(*gradients)
