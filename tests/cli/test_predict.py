import json
import os

import pandas as pd
import pytest

import xtreme
from tests.commands import Command
from tests.rivers import gauges, river

FILES = "checkpoint=run", "data.target=now.csv:flow", "data.rain=now.csv:rain"


@pytest.mark.parametrize("model", ["persistence", "global_gev"])
def test_a_run_keeps_its_training_data_and_the_command_holds_inputs_against_it(tmp_path, model):
    readings = river().round(3)
    readings.to_csv(tmp_path / "now.csv")
    settings = "data=file data.history=2d data.horizon=12 budget=smoke plots=false hydra.run.dir=run"
    Command(tmp_path, "train", f"model={model}", *FILES[1:], *settings.split()).succeeds()
    with pytest.raises(xtreme.UserError, match="factor is 1,000"):
        xtreme.load(tmp_path / "run").predict(readings * [1000, 1])

    readings.iloc[-1, 0] = 9999
    readings.to_csv(tmp_path / "now.csv")
    words = f"'flow' at {readings.index[-1]}: 9999 looks like a code"
    assert words in Command(tmp_path, "predict", *FILES, "strict=true").fails()
    assert not (tmp_path / "forecast.csv").exists()
    assert f"warning: {words}" in Command(tmp_path, "predict", *FILES).succeeds()
    swapped = "data.target=now.csv:rain", "data.rain=now.csv:flow"
    assert "check_names=false" in Command(tmp_path, "predict", FILES[0], *swapped).fails()


def without_stderr():
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


def test_a_file_of_many_gauges_is_trained_on_and_forecast_for_a_script(tmp_path):
    readings = pd.concat(gauges(), names=["site"]).rename(columns={"flow": "flow (l/s)"})
    readings.to_csv(tmp_path / "now.csv")
    settings = "data=file data.series=site data.history=2d data.horizon=12 budget=smoke plots=false"
    Command(
        tmp_path, "train", "model=persistence", *FILES[1:], *settings.split(), "hydra.run.dir=run"
    ).succeeds()
    readings[:-100].to_csv(tmp_path / "now.csv")
    (tmp_path / "levels.csv").write_text("site,level\ng0,1000\ng1,10\ng2,1\n")
    command = Command(tmp_path, "predict", *FILES, "threshold=levels.csv", "--json", before=without_stderr)
    answer = json.loads(command.succeeds())
    assert (answer["warning_stands"], answer["unit"]) == (True, "l/s")
    assert [each["warning_stands"] for each in answer["gauges"]] == [False, True, None]
    assert "before the newest readings" in answer["gauges"][2]["problem"]
    assert "A FLOOD WARNING STANDS at 1 of 2 gauges" in answer["summary"] and "now.csv" in answer["summary"]
    forecast = pd.read_csv(tmp_path / "forecast.csv").groupby("series").predicted.last()
    assert forecast.tolist() == pytest.approx(
        [readings.loc[name].iloc[-1, 0] for name in ("g0", "g1")], rel=1e-4
    )
