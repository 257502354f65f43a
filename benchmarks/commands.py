"""Commands that should answer at once, against importing the libraries that they stand on."""

from collections.abc import Iterator

from benchmarks.processes import XTREME, scratch_folder, time_python
from benchmarks.results import Result

_IMPORTS = ("-c", "import torch, pytorch_lightning, mlflow")
_LIGHT_IMPORTS = ("-c", "import torch, pandas, matplotlib.pyplot")
# With the exit code of each.
_COMMANDS = {"--help": 0, "train --help": 0, "list": 0, "train model.hiden=64": 1}
# The real size, since loading and running the networks is part of the time.
_TRAINING = "train model=crest budget=quick data.years=2 training.epochs=1 plots=false hydra.run.dir=run"
_PREDICTION = "predict checkpoint=run data.target=now.csv:flow data.rain=now.csv:rain threshold=20"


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
    import pandas as pd  # late, so that --help answers at once

    from xtreme.data.sources import demo

    record, own, imports = demo.load(years=0.1), [], []
    readings = pd.DataFrame(record.values, record.times, ["flow", "rain"]).rename_axis("time")
    with scratch_folder() as folder:
        readings.to_csv(folder / "now.csv")
        time_python([*XTREME, *_TRAINING.split()], folder)
        for _ in range(rounds):
            own.append(time_python([*XTREME, *_PREDICTION.split()], folder))
            imports.append(time_python(_LIGHT_IMPORTS, folder))
    yield Result.share(
        "xtreme predict with Crest, time over importing torch, pandas and pyplot", own, imports, 1.5
    )
