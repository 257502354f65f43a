"""Where the authors' code differs from their text, `recipe=published` follows the code."""

import math

import numpy as np
import pytest
import torch
from sklearn.mixture import GaussianMixture

from tests.forecast.assembly import assemble, config_of
from tests.rivers import dataset_of, river
from xtreme.runs.configs import compose

ORIGINS = torch.tensor([300, 500])


def published(name, *overrides, frame=None, history=48):
    dataset = dataset_of(river() if frame is None else frame, history)
    _, module, data = assemble(config_of(name, "recipe=published", *overrides), dataset)
    return module, data


def answer_with(decoder, value):
    decoder.register_forward_hook(lambda _, __, output: output * 0 + value)


def test_dan_sums_each_gate_of_its_own_forecasts_and_each_merge():
    module, data = published("dan", "model.stack=EDEDR")
    _, first, _, second, merge = module.model.blocks
    for block, far, near, indicator in ((first, 2, 3, 0.25), (second, 5, 7, -1)):
        answer_with(block.polar.far, far)
        answer_with(block.polar.near, near)
        answer_with(block.indicator, indicator)
    for part, value in ((merge.polar.far, 10), (merge.polar.near, 20), (merge.combine, 100)):
        answer_with(part, value)
    forecast = module.model(data.gather(ORIGINS).windows)
    gated = 2 / (1 + math.exp(-1)) + 7  # the first gate rounds to far, and the second to near
    found = [getattr(forecast, name)[0, 0].item() for name in ("gated", "values", "far", "near")]
    assert found == pytest.approx([gated, gated + 100, 17, 30])


def test_dans_gate_trains_the_indicator_and_not_the_forecasts_that_it_gates():
    module, data = published("dan", "model.stack=ED")
    module.model(data.gather(ORIGINS).windows).values.sum().backward()
    decoders = module.model.blocks[1]
    assert all(weight.grad is None for weight in decoders.polar.parameters())
    assert all(weight.grad is not None for weight in decoders.indicator.parameters())


def test_dans_indicator_learns_the_rain_of_the_horizon():
    module, data = published("dan", "loss.terms=[indicator]")
    answer_with(module.model.blocks[1].indicator, 0.5)
    scaled = data.cutter.series[ORIGINS[:, None] + torch.arange(1, 13)]
    expected = (scaled[..., 0].tanh().abs() * (0.5 - scaled[..., 1])).square().sum()
    torch.testing.assert_close(module.objective(data.gather(ORIGINS), 0)["indicator"], expected)


def test_without_rain_the_indicator_is_a_mixture_of_the_flow_in_its_own_units():
    frame = river()[["flow"]]
    module, data = published("dan", frame=frame)
    flow = frame.to_numpy()
    mixture = GaussianMixture(3, random_state=0).fit(flow[:1050])
    expected = 1 - mixture.predict_proba(flow[289:301]) @ mixture.weights_
    found = module.model.indicator(data.gather(ORIGINS).windows)[0, :, 0]
    np.testing.assert_allclose(found, expected, atol=2e-3)


def test_dans_widest_kernel_misses_the_newest_steps_and_alone_gives_the_cell_state():
    module, data = published("dan")
    states, windows = [], data.gather(ORIGINS).windows
    module.model.blocks[0].register_forward_hook(lambda _, __, stream: states.append(stream.states[0]))
    module.model(windows)
    windows.target[:, 44:] += 1  # four kernels of 11 cover 44 of the 48 steps
    module.model(windows)
    (hidden, cell), (new_hidden, new_cell) = states
    assert torch.equal(cell, new_cell) and not torch.equal(hidden, new_hidden)


def test_mseeds_first_steps_read_rain_from_before_the_history():
    module, data = published("mseed", history=96)
    read = []
    module.model.assembling.linear.register_forward_pre_hook(lambda _, inputs: read.append(inputs[0]))
    module.model(data.gather(torch.tensor([300, 100])).windows)
    rain = data.cutter.series[:, 1]
    assert torch.equal(read[0][0, 0, 1:], rain[205 - 60 : 206])
    assert torch.equal(read[0][1, 0, 1:], torch.cat([torch.zeros(55), rain[:6]]))


@pytest.mark.parametrize(
    ("setting", "repeat"), [("model.form=code", 6), ("model.form=text", 3), ("model.repeat=3", 3)]
)
def test_mseeds_code_repeats_each_of_32_segments_six_times(setting, repeat):
    config = config_of("mseed", "recipe=published", setting)
    _, module, data = assemble(config, dataset_of(river(4000), 96, 288))
    decoder, levels, read = module.model.decoder, [], []
    decoder.register_forward_hook(lambda _, __, outputs: levels.extend(outputs))
    for each in decoder.decoders:
        each.register_forward_pre_hook(lambda _, inputs: read.append(inputs[0]))
    module.model(data.gather(ORIGINS).windows)
    for level, (times, length) in enumerate([(4, 32), (repeat, 96), (3, 288)]):
        assert torch.equal(read[level + 1], levels[level].repeat_interleave(times, dim=1)[:, :length])


def test_seeds_embeddings_pass_elu_then_tanh():
    module, _ = published("seed")
    assert module.model.activation(torch.tensor(-2.0)).item() == pytest.approx(math.tanh(math.exp(-2) - 1))


def test_lspms_auxiliary_head_is_linear_up_to_its_last_relu():
    head = published("lspm")[0].model.auxiliary.first.head
    one, other = torch.randn(2, 4, 12, 8, generator=torch.Generator().manual_seed(0)) * 10
    torch.testing.assert_close(
        head[0](one) + head[0](other), 2 * head[0]((one + other) / 2), atol=1e-4, rtol=0
    )
    assert head(one).min() == 0 < head(one).max()


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ("mseed ross", {"model.hidden": 512, "sampler.spacing": 4, "training.shuffle": False}),
        ("mseed upperpen", {"model.hidden": 384, "sampler.oversampled_share": 0.15, "loss.quantile": 0.85}),
        (
            "mseed upperpen published.values=text",
            {"model.hidden": 360, "sampler.repeats": 4, "loss.quantile": 0.9},
        ),
        ("seed sfc", {"sampler.samples": 30000, "sampler.quantile": None, "training.patience": 3}),
        ("dan sfc", {"model.hidden": 384, "model.stack": "EDEDR", "training.batch_size": 24}),
        ("dan sfc data.use_rain=false", {"model.hidden": 256, "training.batch_size": 48}),
        ("dan ross", {"sampler.threshold": 80, "sampler.probability": 0.19, "sampler.resolution": None}),
        ("lspm ross", {"sampler.threshold": 140, "sampler.probability": 0.11, "training.worse_than": "best"}),
        ("lspm sfc", {"model.hidden": 400, "training.epochs": 30, "training.patience": 6}),
    ],
)
def test_each_stream_has_the_authors_settings(choice, expected):
    model, data, *others = choice.split()
    config = compose("train", [f"model={model}", f"data={data}", "budget=paper", *others])
    assert {key: config[key.split(".")[0]][key.split(".")[1]] for key in expected} == expected


@pytest.mark.parametrize("name", ["mseed", "seed", "dan", "lspm", "informer"])
@pytest.mark.parametrize("recipe", ["published", "tuned"])
def test_a_budget_changes_only_widths_samples_and_epochs(name, recipe):
    sizes = {"hidden", "channels", "assembled", "merge_width", "samples", "epochs", "options"}
    quick, paper = (
        compose("train", [f"model={name}", f"recipe={recipe}", f"budget={size}"])
        for size in ("quick", "paper")
    )
    for part in ("model", "loss", "sampler", "training"):
        assert {key for key in quick[part] if quick[part][key] != paper[part][key]} <= sizes


@pytest.mark.parametrize("name", ["fedformer", "informer", "nlinear", "dlinear"])
def test_the_papers_multivariate_baselines_read_the_rain(name):
    module, data = published(name)
    windows, model = data.gather(ORIGINS).windows, module.model.eval()
    before = model(windows)
    windows.covariates[:, -1] += 3
    assert not model.univariate and not torch.equal(model(windows), before)


def test_the_published_compression_is_the_papers_logarithm_on_a_stream_like_theirs():
    flow = np.random.default_rng(0).lognormal(0.5, 1.5, 3000)
    flow *= 5 / flow[:2100].mean()  # ft³/s
    frame, share = river(3000).assign(flow=flow), config_of("dan", "recipe=published")["data"]["log_from"]
    scaling = dataset_of(frame, log_from=share).layout.scaling
    scaled = scaling.apply(torch.from_numpy(flow))
    assert np.corrcoef(scaled, np.log1p(flow))[0, 1] > 0.997
    np.testing.assert_allclose(scaling.invert(scaled), flow)
