import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import torch

import xtreme
from tests.forecast.assembly import assemble, config_of
from tests.forecast.tiny_chronos import fill_hub_cache, save_tiny_chronos, tiny_chronos
from tests.rivers import dataset_of, river
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.data.scaling import Scaling
from xtreme.forecast.models.chronos import Chronos, restrained
from xtreme.forecast.windows import LEVELS


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(tiny_chronos(), tmp_path / "weights"))


@pytest.fixture
def hub(monkeypatch, tmp_path):
    """An empty cache, and a hub that is out of reach."""

    def download(*_):
        raise ConnectionError("no route\nto the hub")

    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path / "hub"))
    monkeypatch.setattr("huggingface_hub.hf_hub_download", download)
    return tmp_path / "hub"


@pytest.fixture(scope="module")
def windows():
    _, _, data = assemble(config_of("chronos"), dataset_of(river(), 50, 20, rain_forecast="observed"))
    return data.gather(torch.arange(100, 900, 80)).windows


def saved_run(folder, path):
    config, dataset = config_of("chronos", f"model.weights='{folder}'"), dataset_of(river())
    task, module, _ = assemble(config, dataset)
    Checkpoint(config, dataset.layout, task.facts(), module.model.state_dict()).save(path)
    return path


@pytest.mark.parametrize("told", [False, True], ids=["past rain", "rain ahead"])
def test_it_agrees_with_the_librarys_own_pipeline_on_each_window_alone(windows, told):
    from chronos import Chronos2Pipeline

    target = windows.target.index_fill(1, torch.tensor([7, 8, 49]), torch.nan)
    windows = replace(windows, target=target, rain_ahead=windows.rain_ahead if told else None)
    forecast, pipeline = (
        Chronos(20, tiny_chronos())(windows),
        Chronos2Pipeline.from_pretrained(tiny_chronos()),
    )
    for row in (0, 9):
        inputs = {"target": target[row], "past_covariates": {"rain": windows.covariates[row, :, 0]}}
        inputs |= {"future_covariates": {"rain": windows.rain_ahead[row]}} if told else {}
        expected = pipeline.predict_quantiles([inputs], 20, list(LEVELS))[0][0][0].sort(dim=1).values
        torch.testing.assert_close(forecast.quantiles.by_lead[row], expected, rtol=1e-4, atol=1e-4)
        torch.testing.assert_close(forecast.values[row], expected[:, 4], rtol=1e-4, atol=1e-4)


def test_a_dry_history_reads_the_same_whatever_number_stands_for_no_rain(windows):
    model, blind = Chronos(20, tiny_chronos()), replace(windows, rain_ahead=None)
    first, *others = (
        model(replace(blind, covariates=torch.full_like(blind.covariates, dry))).values
        for dry in (0, -0.3, -0.217)
    )
    for other in others:
        torch.testing.assert_close(other, first)


def test_a_quantile_above_the_history_grows_linearly():
    scaling, history = Scaling("asinh"), torch.tensor([[0, torch.nan, 2]])
    flows = scaling.invert(restrained(torch.tensor([[[1.0, 2, 20]]]), history, scaling))
    assert flows.ravel().tolist() == pytest.approx(
        [np.sinh(1), np.sinh(2), np.sinh(2) + 18 * np.cosh(2)], rel=1e-3
    )


def test_a_checkpoint_holds_a_checksum_for_its_weights_and_forecasts_around_a_gap(folder, tmp_path):
    path, readings = saved_run(folder, tmp_path / "model.ckpt"), river(200)
    assert list(Checkpoint.load(path).weights) == ["checksum"]
    readings.iloc[-20:-10] = np.nan
    quantiles = xtreme.load(path).predict(readings)[[f"q{level}" for level in LEVELS]].to_numpy()
    assert np.isfinite(quantiles).all() and (np.diff(quantiles) >= 0).all()

    save_tiny_chronos(folder, seed=1)
    with pytest.raises(xtreme.UserError, match="not those that this checkpoint was tested with"):
        xtreme.load(path)


def test_code_that_a_folder_names_is_not_run(folder, windows):
    (folder / "custom.py").write_text("raise SystemExit('this ran')")
    config = json.loads((folder / "config.json").read_text())
    config["auto_map"] = {"AutoConfig": "custom.Config", "AutoModel": "custom.Model"}
    config["attn_implementation"] = "custom"
    (folder / "config.json").write_text(json.dumps(config))
    assert torch.equal(Chronos(20, str(folder))(windows).values, Chronos(20, tiny_chronos())(windows).values)


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("model.safetensors", None, "there is no .*model.safetensors"),
        ("model.safetensors", lambda content: content[:-100], "not hold a whole Chronos-2"),
        ("config.json", lambda _: b'{"model_type": "bert"}', "not hold a whole Chronos-2"),
        ("config.json", lambda text: text.replace(b'layers": 1', b'layers": 2'), "Missing key"),
        ("config.json", lambda text: text.replace(b"0.99", b"0.98"), r"quantiles \[0.99\]"),
        ("config.json", lambda text: text.replace(b'patches": 20', b'patches": 1'), "at most 16 steps"),
    ],
)
def test_unfit_weights_are_refused(folder, name, damage, message):
    if damage:
        (folder / name).write_bytes(damage((folder / name).read_bytes()))
    else:
        (folder / name).unlink()
    with pytest.raises(xtreme.UserError, match=message):
        Chronos(20, str(folder))


def test_a_failed_download_gives_one_line_and_a_cached_model_needs_none(hub):
    with pytest.raises(xtreme.UserError, match=r"^[^\n]*no route to the hub[^\n]*model.weights=FOLDER.$"):
        Chronos(20, "amazon/chronos-2")
    fill_hub_cache(hub)
    assert torch.equal(Chronos(20, "amazon/chronos-2").checksum, Chronos(20, tiny_chronos()).checksum)


@pytest.mark.parametrize("path", ["./absent", "/absent", "absent", "an/absent/folder"])
def test_a_mistyped_folder_is_not_sought_on_the_hub(hub, path):
    with pytest.raises(xtreme.UserError, match=r"there is no .*config.json"):
        Chronos(20, path)


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "chronos.chronos2", None)
    with pytest.raises(xtreme.UserError, match=r"pip install -e '.\[chronos\]'"):
        Chronos(20, "amazon/chronos-2")
