"""Commands that should answer at once, against importing the libraries that they stand on."""

from collections.abc import Iterator

from benchmarks.processes import XTREME, scratch_folder, time_python
from benchmarks.results import Result

_IMPORTS = ("-c", "import torch, pytorch_lightning, mlflow")
_LIGHT_IMPORTS = ("-c", "import torch, pandas, matplotlib.pyplot")
# With the exit code of each.
_COMMANDS = {"--help": 0, "train --help": 0, "list": 0, "train model.hiden=64": 1}
_FILES = "data.target=flow.csv data.rain=rain.csv"
_TRAINING = f"train model=crest init=pretrained budget=smoke data=file {_FILES} plots=false hydra.run.dir=run"
_PREDICTIONS = {
    "fine-tuned": "checkpoint=run",
    "fine-tuned, with a precipitation forecast": "checkpoint=run data.rain_forecast=rain-forecast.csv",
    "zero-shot, with one": "checkpoint=pretrained data.rain_forecast=rain-forecast.csv",
}


def measure(rounds: int) -> Iterator[Result]:
    imports: list[float] = []
    own: dict[str, list[float]] = {command: [] for command in _COMMANDS}
    with scratch_folder() as folder:
        for _ in range(rounds):
            imports.append(time_python(_IMPORTS, folder))
            for command, code in _COMMANDS.items():
                own[command].append(time_python([*XTREME, *command.split()], folder, code))
    for command, seconds in own.items():
        yield Result.share(f"xtreme {command}, time over the imports'", seconds, imports, 0.2)


def predict(rounds: int) -> Iterator[Result]:
    imports: list[float] = []
    own: dict[str, list[float]] = {name: [] for name in _PREDICTIONS}
    with scratch_folder() as folder:
        for command in ("example", _TRAINING):
            time_python([*XTREME, *command.split()], folder)
        for _ in range(rounds):
            imports.append(time_python(_LIGHT_IMPORTS, folder))
            for name, settings in _PREDICTIONS.items():
                own[name].append(time_python([*XTREME, "predict", *f"{_FILES} {settings}".split()], folder))
    for name, seconds in own.items():
        yield Result.share(
            f"xtreme predict, {name}, time over importing torch, pandas and pyplot", seconds, imports, 1.5
        )
