import pickle
import subprocess
import sys
import tarfile
import typing

import pandas as pd
import pytest
from matplotlib import pyplot

import xtreme
from tests.release.record import ARCHIVE
from tests.rivers import river
from xtreme.checkpoints.building import locate
from xtreme.checkpoints.checkpoint import PREDICTORS

PROGRAM = """
import sys, xtreme
frame = xtreme.read("gauge.csv:flow").to_frame().assign(rain=0.0)
assert "torch" not in sys.modules
xtreme.load("models/crest.ckpt").predict(frame, threshold=5)
assert not {"sklearn", "scipy.stats"} & set(sys.modules)
for name in ("mseed", "boosted_trees", "deepextrema"):
    xtreme.load(f"models/{name}.ckpt").predict(frame)
xtreme.load("models/fide.ckpt").generate(2)
print({"pytorch_lightning", "lightning_fabric", "mlflow", "hydra", "omegaconf"} & set(sys.modules))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("models")
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(path, filter="data")
    return path


def test_reading_loading_and_predicting_import_nothing_of_training(folder):
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=folder, capture_output=True, text=True)
    assert done.stdout.strip() == "set()", done.stderr


@pytest.mark.parametrize("task", PREDICTORS)
def test_loading_picks_the_predictor_that_the_task_names(task):
    assert locate(PREDICTORS[task], "") is locate(task, "").predictor


@pytest.mark.parametrize(("name", "line"), [("crest", "forecast"), ("deepextrema", "expected maximum")])
def test_a_forecast_plots_itself_and_is_a_plain_frame(folder, name, line):
    forecast = xtreme.load(folder / f"models/{name}.ckpt").predict(river(), threshold=7)
    lines = {each.get_label(): list(each.get_ydata()) for each in forecast.plot().lines}
    assert lines[line][-1] == forecast.predicted.iloc[-1]
    assert lines["observed"][-1] == pytest.approx(river().flow.iloc[-1])
    assert [7, 7] in lines.values()

    assert type(forecast) is pd.DataFrame
    assert len(forecast.plot(y="predicted").lines) == len(forecast.plot.line(y="q0.05").lines) == 1
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(forecast)), forecast)
    pyplot.close("all")


@pytest.mark.parametrize("threshold", ["high", float("nan")])
def test_a_threshold_must_be_a_number(folder, threshold):
    with pytest.raises(xtreme.UserError, match="not a finite number"):
        xtreme.load(folder / "models/crest.ckpt").predict(river(), threshold=threshold)


@pytest.mark.parametrize("name", ["read", "train", "load"])
def test_the_interface_is_typed_and_has_examples(name):
    function = getattr(xtreme, name)
    assert typing.get_type_hints(function)["return"] in (pd.Series, xtreme.Run, xtreme.Model)
    assert f"xtreme.{name}(" in function.__doc__ and name in dir(xtreme)
