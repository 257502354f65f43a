"""Writes `0.2.0.tar.xz`: what release 0.2.0 stored on simulated gauges, and the answers that it gave.

    mkdir /tmp/old && git archive 2c486a8 | tar -x -C /tmp/old
    PYTHONPATH=/tmp/old/src:/tmp/old python tests/release/record_0_2_0.py

| In the archive | Content |
|---|---|
| `gauge.csv`, `network.csv` | The readings of one gauge, and of three |
| `models/NAME.ckpt`, `models/NAME.QUESTION.csv` | Checkpoints, and what `predict` and `warning` gave |
| `runs/NAME/`, `runs/NAME.json` | Finished runs with their MLflow models, and what `xtreme.verify` gave |
| `runs/NAME.served.csv`, `predict.json` | What the MLflow model answered, and `xtreme predict --json` |
| `stopped/crest/`, `stopped/crest.json` | A run stopped after one epoch, and its figures once resumed |
| `outputs/` | An MLflow store with those runs |
| `interface.json` | Every module, the arguments of every `_target_` and public function, and the settings |

To keep the archive small, the fine-tuned weights are rounded before they answer, and the models' wheels are empty.
"""

import getpass
import inspect
import io
import json
import os
import re
import shutil
import signal
import socket
import tarfile
from contextlib import chdir, redirect_stdout, suppress
from pathlib import Path
from unittest.mock import patch

import pandas as pd

ARCHIVE = Path(__file__).resolve().with_name("0.2.0.tar.xz")
MADE_IN = Path("/tmp/xtreme-0.2.0")

COMMON = "data=file data.history=4d data.horizon=12 budget=smoke plots=false"
COMMON += " trainer.accelerator=cpu trainer.precision=32-true trainer.threads=1"
GAUGE = "data.target=gauge.csv:flow data.rain=gauge.csv:rain"
NETWORK = "data.target=network.csv:flow data.rain=network.csv:rain data.series=site"
# At a high rate, so that the fine-tuned networks differ from the pretrained ones that they are blended with.
_FINE_TUNED = f"model=crest {GAUGE} init=pretrained training.learning_rate=3e-3 training.averaging=0"
_AUTHORS = f"{GAUGE} recipe=published evaluate=validation"
MODELS = {
    "fine-tuned": _FINE_TUNED,
    "fine-tuned-forecast": f"{_FINE_TUNED} data.rain_forecast=simulated",
    "crest-forecast": f"model=crest {GAUGE} data.rain_forecast=simulated",
    "network": f"model=crest {NETWORK}",
    "mseed-network": f"model=mseed {NETWORK} model.hidden=4",
    "mseed-published": f"model=mseed {_AUTHORS} data.history=8d data.horizon=72 model.hidden=4",
    "deepextrema-published": f"model=deepextrema {_AUTHORS}",
    "fide-published": f"model=fide {_AUTHORS}",
}
RUNS = ("crest-forecast", "network")
VERIFICATIONS = ({}, {"flood_level": 6.0}, {"flood_level": 6.0, "warning_chance": 0.3})
PREDICT = ["predict", "checkpoint=models/fine-tuned.ckpt", *GAUGE.split(), "threshold=8", "--json"]
SETTINGS_OF = {
    name: [f"model={name}", *COMMON.split(), *GAUGE.split()]
    for name in ("mseed", "crest", "deepextrema", "fide")
}
_PUBLIC = [
    *(f"xtreme.{name}" for name in ("Run", "frequency", "load", "read", "train", "verify")),
    *(f"xtreme.evt.fitting.{name}" for name in ("fit_l_moments", "fit_maximum_likelihood", "return_level")),
    *("xtreme.data.record.Record", "xtreme.forecast.windows.Windows", "xtreme.reading.ReadOptions"),
    *("xtreme.runs.folder.RunFolder", "xtreme.runs.parts.load_record"),
]


def request(folder, name):
    """The readings up to two hours into the last large storm, and the rain that followed."""
    if "network" in name:
        readings = pd.read_csv(folder / "network.csv", parse_dates=["time"])
        return readings[readings.time <= readings.time.max() - pd.Timedelta("40h")], None
    readings = pd.read_csv(folder / "gauge.csv", index_col="time", parse_dates=True)
    issue_time = readings.rain.iloc[-400:-80].idxmax() + pd.Timedelta("2h")
    return readings[:issue_time], readings.rain[issue_time:].iloc[1:13]


def answers(model, folder, name):
    """What is asked of each checkpoint, then and now."""
    if hasattr(model, "generate"):
        return {"generate": model.generate(3, seed=1)}
    readings, rain = request(folder, name)
    if not hasattr(model, "warning"):
        return {"predict": model.predict(readings, threshold=8)}
    asked = {"predict": model.predict(readings), "warning": model.warning(readings)}
    if name.endswith("forecast"):
        asked["predict-forecast"] = model.predict(readings, rain_forecast=rain, threshold=8)
        asked["warning-forecast"] = model.warning(readings, rain_forecast=rain, threshold=8)
    return asked


def served_answer(folder, name):
    import mlflow

    model = mlflow.pyfunc.load_model(str(folder / f"runs/{name}/model"), suppress_warnings=True)
    readings, _ = request(folder, name)
    return model.predict(
        readings if "time" in readings else readings.reset_index(), params={"threshold": 8.0}
    )


def arguments_of(target):
    from hydra.utils import get_object

    return list(inspect.signature(get_object(target)).parameters)


def _write_inputs():
    from tests.rivers import gauges, river

    river(3000).round(2).to_csv("gauge.csv")
    network = pd.concat(gauges(sizes=(1, 20, 0.5)), names=["site"])
    network.round(2).reset_index().to_csv("network.csv", index=False)


def _write_interface():
    import xtreme
    from xtreme.runs.configs import CONFIGS, compose_run
    from xtreme.runs.settings import flatten

    package = Path(xtreme.__file__).parent
    paths = (path.relative_to(package.parent).with_suffix("") for path in package.rglob("*.py"))
    modules = {".".join(path.parts).removesuffix(".__init__") for path in paths} - {"xtreme.__main__"}
    configs = "\n".join(path.read_text() for path in CONFIGS.rglob("*.yaml"))
    targets = {*re.findall(r"_target_[:=] ?(xtreme[\w.]+)", configs), *_PUBLIC}
    targets.add("xtreme.forecast.models.crest.pretrained.model.PretrainedCrest")
    interface = {
        "modules": sorted(modules),
        "arguments": {target: arguments_of(target) for target in sorted(targets)},
        "settings": {name: flatten(compose_run(given)) for name, given in SETTINGS_OF.items()},
    }
    Path("interface.json").write_text(json.dumps(interface, indent=1))


def _round_weights(path):
    import torch

    content = torch.load(path, weights_only=True)
    for name, weight in content["state_dict"].items():
        if name.startswith(("blind.", "unadapted.", "informed.")) and weight.numel() > 1000:
            unit = 2 ** weight.std().log2().floor() / 8
            weight.copy_((weight / unit).round() * unit + 0.0)
    torch.save(content, path)


def _record():
    import xtreme
    from xtreme.cli.main import main
    from xtreme.runs.folder import RunFolder

    assert xtreme.__version__ == "0.2.0" and not Path(xtreme.__file__).with_name("operations").exists()

    def train(arguments):
        main(["train", *COMMON.split(), *arguments.split()])

    _write_inputs()
    _write_interface()
    Path("models").mkdir()
    for name, arguments in MODELS.items():
        place = "runs" if name in RUNS else "scratch"
        store = {} if name in RUNS else {"MLFLOW_TRACKING_URI": f"sqlite:///{MADE_IN}/scratch/mlflow.db"}
        with patch.dict(os.environ, store):
            train(f"{arguments} hydra.run.dir={place}/{name}")
        checkpoint = shutil.copy(f"{place}/{name}/model.ckpt", f"models/{name}.ckpt")
        if name.startswith("fine-tuned"):
            _round_weights(checkpoint)
        for question, answer in answers(xtreme.load(checkpoint), Path(), name).items():
            answer.to_csv(f"models/{name}.{question}.csv", index=False)
    for name in RUNS:
        figures = [xtreme.verify(f"runs/{name}", **options) for options in VERIFICATIONS]
        Path(f"runs/{name}.json").write_text(json.dumps(figures))
        with patch.dict(os.environ, MLFLOW_TRACKING_URI=f"sqlite:///{MADE_IN}/scratch/mlflow.db"):
            served_answer(Path(), name).to_csv(f"runs/{name}.served.csv", index=False)
    with redirect_stdout(io.StringIO()) as printed:
        main([*PREDICT, "output=scratch/forecast.csv"])
    Path("predict.json").write_text(printed.getvalue())
    shutil.rmtree("scratch")

    def write_and_stop(folder, progress, write=RunFolder.write_progress):
        write(folder, progress)
        signal.raise_signal(signal.SIGTERM)

    with patch.object(RunFolder, "write_progress", write_and_stop), suppress(SystemExit):
        train(f"{MODELS['crest-forecast']} training.epochs=3 hydra.run.dir=stopped/crest")
    kept = shutil.copytree(MADE_IN, MADE_IN / "kept", ignore=shutil.ignore_patterns("*.lock"))
    main(["train", "resume=stopped/crest"])
    shutil.copy("stopped/crest/metrics.json", kept / "stopped/crest.json")

    with tarfile.open(ARCHIVE, "w:xz", preset=9) as archive:
        archive.add(kept, ".", filter=lambda entry: entry.replace(uname="", gname="", deep=False))


if __name__ == "__main__":
    socket.gethostname, getpass.getuser = lambda: "localhost", lambda: "user"
    MADE_IN.mkdir()
    with chdir(MADE_IN), patch("xtreme.runs.mlflow_model.wheel", bytes):
        _record()
    shutil.rmtree(MADE_IN)
