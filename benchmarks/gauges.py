"""How the commands grow with the number of gauges, which are simulated. Times are CPU seconds on one thread."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.results import Result, quotients
from xtreme.errors import UserError

_DAYS, _HISTORY = 3 * 365, 90
# With few epochs, whose cost is the same for any number of gauges and would hide what grows.
_TRAINING = (
    "train model=crest budget=quick training.epochs=2 trainer.threads=1 trainer.accelerator=cpu "
    f"data=file data.series=site data.history={_HISTORY} data.horizon=7"
)
_FEW, _MANY = 100, 1000

Cost = tuple[float, float]  # seconds, and bytes at the peak


def measure(rounds: int) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as name:
        folder, counts = Path(name), (1, _FEW, _MANY)
        # In a process of its own, since a child's peak memory starts from its parent's.
        cost(folder, "benchmarks.gauges", *map(str, counts))
        trained = {
            count: [
                cost(
                    folder, "xtreme", *_TRAINING.split(), *_files(f"all{count}"), f"hydra.run.dir=run{count}"
                )
            ]
            for count in counts
        }
        forecast: dict[int, list[Cost]] = {count: [] for count in counts}
        for _ in range(rounds):
            for count in counts:
                command = ("xtreme", "predict", f"checkpoint=run{count}", *_files(f"now{count}"))
                forecast[count].append(cost(folder, *command))

    for work, costs in (("Training", trained), ("Forecasting", forecast)):
        (few_seconds, few_bytes), (seconds, peaks) = (
            zip(*costs[each], strict=True) for each in (_FEW, _MANY)
        )
        yield Result.share(f"{work} 1,000 gauges, time over 100 gauges'", seconds, few_seconds, 12)
        detail = f"{peaks[0] / 1e6:,.0f} MB against {few_bytes[0] / 1e6:,.0f} MB"
        yield Result(
            f"{work} 1,000 gauges, memory over 100 gauges'",
            quotients(peaks, few_bytes),
            "at most",
            12,
            detail,
        )
    many, one = ([seconds for seconds, _ in forecast[count]] for count in (_MANY, 1))
    yield Result.share("Forecasting 1,000 gauges, time over one gauge's", many, one, 3)


def _files(stem: str) -> tuple[str, str]:
    return f"data.target={stem}.csv:flow", f"data.rain={stem}.csv:rain"


def cost(folder: Path, module: str, *arguments: str) -> Cost:
    paths = [str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(paths)}
    environment.pop("MLFLOW_TRACKING_URI", None)  # a benchmark's run does not belong in the user's store
    with (folder / "output.log").open("wb") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", module, *arguments], cwd=folder, env=environment, stdout=log, stderr=log
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise UserError(
            f"{module} {' '.join(arguments)} failed: {(folder / 'output.log').read_text()[-2000:]}"
        )
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def write_gauges(count: int) -> None:
    """Brooks to rivers that begin on different days and have gaps: their whole records, and the last days."""
    import numpy as np
    import pandas as pd
    from scipy.signal import lfilter

    random, days, frames = (
        np.random.default_rng(0),
        pd.date_range("2020-01-01", periods=_DAYS, name="time"),
        {},
    )
    for number in range(count):
        rain = (random.exponential(8, _DAYS) * (random.random(_DAYS) < 0.3)).round(1)
        quick = lfilter([0.01, 0.03], [1, -random.uniform(0.3, 0.8)], rain**1.5)
        flow = 10 ** random.uniform(-1, 3) * (0.1 + quick + lfilter([0.005], [1, -0.98], rain))
        flow[random.integers(_DAYS - 1, size=3)] = np.nan
        frames[f"{number:08}"] = pd.DataFrame({"flow": flow.round(4), "rain": rain}, days)[
            random.integers(100) :
        ]
    readings = pd.concat(frames, names=["site"])
    readings.to_csv(f"all{count}.csv")
    readings.groupby("site").tail(_HISTORY).to_csv(f"now{count}.csv")


if __name__ == "__main__":
    for each in sys.argv[1:]:
        write_gauges(int(each))
