import pytest

import xtreme
from tests.commands import Command
from tests.rivers import river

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
