"""Commands that should answer at once, against importing the libraries that they stand on."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.results import Result
from xtreme.errors import UserError

_IMPORTS = ("-c", "import torch, pytorch_lightning, mlflow")
_LIGHT_IMPORTS = ("-c", "import torch, pandas, matplotlib.pyplot")
# With the exit code of each.
_COMMANDS = {"--help": 0, "train --help": 0, "list": 0, "train model.hiden=64": 1}


def measure(rounds: int) -> Iterator[Result]:
    imports: list[float] = []
    own: dict[str, list[float]] = {command: [] for command in _COMMANDS}
    for _ in range(rounds):
        imports.append(_time(_IMPORTS, 0))
        for command, code in _COMMANDS.items():
            own[command].append(_time(("-m", "xtreme", *command.split()), code))
    for command, seconds in own.items():
        yield Result.share(f"xtreme {command}, time over the imports'", seconds, imports, 0.2)


def predict(rounds: int) -> Iterator[Result]:
    import pandas as pd  # late, so that other works' processes do not inherit them

    from xtreme.data.sources import demo

    with tempfile.TemporaryDirectory() as name:
        folder, record = Path(name), demo.load(years=0.1)
        pd.DataFrame(record.values, record.times, ["flow", "rain"]).rename_axis("time").to_csv(
            folder / "now.csv"
        )
        # The real size, since loading and running the networks is part of the time.
        training = (
            "train",
            "model=crest",
            "budget=quick",
            "data.years=2",
            "training.epochs=1",
            "plots=false",
        )
        _time(("-m", "xtreme", *training, f"hydra.run.dir={folder}/run"), 0)
        files = (f"data.target={folder}/now.csv:flow", f"data.rain={folder}/now.csv:rain")
        command = ("-m", "xtreme", "predict", f"checkpoint={folder}/run", *files, "threshold=20")
        own, imports = zip(
            *((_time(command, 0), _time(_LIGHT_IMPORTS, 0)) for _ in range(rounds)), strict=True
        )
    yield Result.share(
        "xtreme predict with Crest, time over importing torch, pandas and pyplot", own, imports, 1.5
    )


def _time(arguments: tuple[str, ...], expected_code: int) -> float:
    environment = os.environ | {"MLFLOW_DISABLE_TELEMETRY": "true"}
    environment.pop("MLFLOW_TRACKING_URI", None)  # a benchmark's run does not belong in the user's store
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True)
        seconds = time.perf_counter() - start
    if done.returncode != expected_code:
        raise UserError(f"python {' '.join(arguments)} failed: {done.stderr.decode(errors='replace')}")
    return seconds
