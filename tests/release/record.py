"""Writes `0.1.0.tar.xz`: what release 0.1.0 stored on a simulated gauge, and the answers that it gave.

    mkdir /tmp/old && git archive 7410244 | tar -x -C /tmp/old
    PYTHONPATH=/tmp/old/src:/tmp/old python tests/release/record.py

| In the archive | Content |
|---|---|
| `gauge.csv`, `forecasts.csv` | The readings, and two made-up models' forecasts of them |
| `models/NAME.ckpt`, `models/NAME.csv` | A checkpoint of every model, and what it predicted or generated |
| `stopped/TASK/`, `stopped/TASK.json` | A run stopped after one epoch, and its figures once resumed |
| `outputs/`, `table/` | An MLflow store with those runs and a finished study, and the study's table |
| `targets.txt` | Every `_target_` in the release's configs |
"""

import getpass
import os
import re
import shutil
import signal
import socket
import tarfile
from contextlib import chdir, suppress
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

ARCHIVE = Path(__file__).resolve().with_name("0.1.0.tar.xz")
# A run and its store remember where they were made. The tests put their own folder in its place.
MADE_IN = Path("/tmp/xtreme-0.1.0")

COMMON = "data=file data.target=gauge.csv:flow data.rain=gauge.csv:rain data.history=2d data.horizon=12"
COMMON += " budget=smoke plots=false trainer.accelerator=cpu trainer.precision=32-true trainer.threads=1"
# The papers' own structure, at a tiny width.
_PAPER = "budget=paper data.history=8d data.horizon=24 training.epochs=1 sampler.samples=16 model.hidden=4"
_PAPER += " task.validation_windows=8"
VARIANTS = {
    "dan-dry": "model=dan data.use_rain=false",
    "lspm-dry": "model=lspm data.use_rain=false",
    "mseed-dry": "model=mseed data.use_rain=false",
    "seed-dry": "model=seed data.use_rain=false",
    "crest-dry": "model=crest data.use_rain=false",
    "crest-informed": "model=crest data.rain_forecast=simulated",
    "mseed-paper": f"model=mseed {_PAPER} model.channels=4 model.assembled=4 model.assembled_lags=8",
    "seed-paper": f"model=seed {_PAPER} model.channels=4",
    "dan-paper": f"model=dan {_PAPER} model.channels=4",
    "dan-paper-dry": f"model=dan {_PAPER} model.channels=4 data.use_rain=false",
    "lspm-paper": f"model=lspm {_PAPER} model.merge_width=4",
    "deepextrema-minimum": "model=deepextrema task.extreme=minimum",
    "self_recover": "model=self_recover data.forecasts=forecasts.csv",
    "model_forecast": "model=model_forecast data.forecasts=forecasts.csv",
}
STOPPED = {"forecast": "mseed", "maxima": "deepextrema", "generation": "fide"}


def answer(model, folder):
    """What is asked of each checkpoint, then and now."""
    if hasattr(model, "generate"):
        return model.generate(3, seed=1)
    readings = pd.read_csv(folder / "gauge.csv", index_col="time", parse_dates=True)
    origin, further = readings.index[-40], {}
    if model.facts.get("forecast_models"):
        further["forecasts"] = pd.read_csv(folder / "forecasts.csv", parse_dates=["issued", "time"])
    if model.facts.get("rain_forecast"):
        further["rain_forecast"] = readings["rain"].iloc[-39:]
    return model.predict(readings, origin, **further)


def _write_inputs():
    from tests.rivers import river

    readings = river().round(3)
    readings.to_csv("gauge.csv")
    issued = np.arange(400, len(readings) - 16, 4).repeat(16)
    valid = issued + 1 + np.arange(len(issued)) % 16
    errors = np.random.default_rng(0).lognormal(0, (0.1, 0.4), (len(valid), 2))
    values = pd.DataFrame((readings["flow"].to_numpy()[valid, None] * errors).round(1), columns=["a", "b"])
    times = pd.DataFrame({"issued": readings.index[issued], "time": readings.index[valid]})
    times.join(values).to_csv("forecasts.csv", index=False)


def _record():
    import xtreme
    from xtreme.cli.configs import CONFIGS
    from xtreme.cli.main import main
    from xtreme.experiments.folder import RunFolder

    def train(arguments):
        main(["train", *COMMON.split(), *arguments.split()])

    _write_inputs()
    configs = "\n".join(path.read_text() for path in CONFIGS.rglob("*.yaml"))
    Path("targets.txt").write_text("\n".join(sorted(set(re.findall(r"_target_[:=] ?([\w.]+)", configs)))))

    Path("models").mkdir()
    models = {path.stem: f"model={path.stem}" for path in sorted(CONFIGS.glob("model/[!_]*.yaml"))}
    for name, arguments in (models | VARIANTS).items():
        with patch.dict(os.environ, MLFLOW_TRACKING_URI=f"sqlite:///{MADE_IN}/scratch/mlflow.db"):
            train(f"{arguments} evaluate=validation hydra.run.dir=scratch/{name}")
        shutil.copy(f"scratch/{name}/model.ckpt", f"models/{name}.ckpt")
        answer(xtreme.load(f"models/{name}.ckpt"), Path()).to_csv(f"models/{name}.csv", index=False)
    shutil.rmtree("scratch")

    train("-m model=persistence,ridge study=released task.every=24h hydra.sweep.dir=outputs/sweep")
    main(["table", "released", "--output", "table"])

    def write_and_stop(folder, progress, write=RunFolder.write_progress):
        write(folder, progress)
        signal.raise_signal(signal.SIGTERM)

    for task, model in STOPPED.items():
        with patch.object(RunFolder, "write_progress", write_and_stop), suppress(SystemExit):
            train(f"model={model} training.epochs=3 hydra.run.dir=stopped/{task}")
    kept = shutil.copytree(MADE_IN, MADE_IN / "kept", ignore=shutil.ignore_patterns("*.lock"))
    for task in STOPPED:
        main(["train", f"resume=stopped/{task}"])
        shutil.copy(f"stopped/{task}/metrics.json", kept / f"stopped/{task}.json")

    with tarfile.open(ARCHIVE, "w:xz") as archive:
        archive.add(kept, ".", filter=lambda entry: entry.replace(uname="", gname="", deep=False))


if __name__ == "__main__":
    socket.gethostname, getpass.getuser = lambda: "localhost", lambda: "user"
    MADE_IN.mkdir()
    with chdir(MADE_IN):
        _record()
    shutil.rmtree(MADE_IN)
