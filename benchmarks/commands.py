"""Commands that should answer at once, against importing the libraries that a run needs."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from benchmarks.results import Result
from xtreme.errors import UserError

_IMPORTS = ("-c", "import torch, pytorch_lightning, mlflow")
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


def _time(arguments: tuple[str, ...], expected_code: int) -> float:
    environment = os.environ | {"MLFLOW_DISABLE_TELEMETRY": "true"}
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True)
        seconds = time.perf_counter() - start
    if done.returncode != expected_code:
        raise UserError(f"python {' '.join(arguments)} failed: {done.stderr.decode(errors='replace')}")
    return seconds
