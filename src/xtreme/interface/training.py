"""`xtreme.train` and `xtreme.evaluate`: their arguments become a command line, so that the run is the command's own."""

import logging
import os
import re
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.checkpoints.shipped import names_pretrained
from xtreme.durations import describe
from xtreme.errors import UserError
from xtreme.interface.frames import saved_frame, saved_table
from xtreme.interface.isolation import undisturbed
from xtreme.interface.run import Run
from xtreme.runs.configs import run_config, unresolved
from xtreme.runs.mistakes import quoted
from xtreme.runs.settings import flatten, key_of

log = logging.getLogger(__name__)

Given: TypeAlias = str | os.PathLike[str] | pd.DataFrame | pd.Series


def train(
    model: str,
    data: str | os.PathLike[str] | pd.DataFrame | pd.Series,
    *,
    target: str | None = None,
    rain: str | None = None,
    covariates: Sequence[str] = (),
    series: str | None = None,
    temperature: str | bool | None = None,
    rain_forecast: Given | None = None,
    temperature_forecast: Given | None = None,
    stage: bool | None = None,
    rating: Given | None = None,
    budget: str | None = None,
    recipe: str | None = None,
    seed: int | None = None,
    folder: str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Run:
    """Train a model, test it and track the run, as `xtreme train` does.

    Args:
        model: A name that `xtreme list` shows, such as `crest`.
        data: A frame with a time index or column, a file, or the name of a data set.
        target: The column to model. A lone column is the target.
        rain: The column of precipitation.
        covariates: The columns of further inputs.
        series: The column of ids, where the data holds many gauges.
        temperature: The column of air temperature, or True for a data set's own.
        rain_forecast: Past precipitation forecasts, as a frame or as `data.rain_forecast` takes them.
        temperature_forecast: The same of the temperature.
        stage: Whether the target is a stage.
        rating: A rating curve, as a frame or a file with the columns `stage` and `flow`.
        budget: `smoke`, `quick` or `paper`. By default it depends on the hardware.
        recipe: `published` or `tuned`. By default it depends on the budget.
        seed: Fixes the run's random numbers. The default is 0.
        folder: Where the results go. By default it is a new one in `outputs/runs/`.
        settings: Any other keys of the command, such as `{"optimizer": "sgd", "trainer.max_epochs": 5}`.

    Returns:
        The finished run, with its figures, its predictions and its model.

    >>> import xtreme
    >>> from xtreme.data.sources.example import tables
    >>> readings = tables()["flow.csv"]
    >>> run = xtreme.train("persistence", readings, budget="smoke", settings={"plots": False})
    >>> round(run.metrics["skill"], 3)
    0.0
    """
    tables = {"rain_forecast": rain_forecast, "temperature_forecast": temperature_forecast, "rating": rating}
    named: dict[str, Any] = {"model": model, "budget": budget, "recipe": recipe, "seed": seed}
    named |= {"hydra.run.dir": folder, "data.stage": stage}
    named |= {f"data.{key}": _as_file(table) for key, table in tables.items()}
    named |= _data(data, target, rain, covariates, series, temperature)
    overrides = _overrides(named, settings)
    with undisturbed():
        composed = unresolved("train", overrides, with_hydra=True)
        return _finished(run_config(composed), composed.hydra.run.dir)


def evaluate(
    checkpoint: str | os.PathLike[str] | Run,
    data: Given | None = None,
    *,
    target: str | None = None,
    rain: str | None = None,
    covariates: Sequence[str] = (),
    series: str | None = None,
    temperature: str | bool | None = None,
    rain_forecast: Given | None = None,
    temperature_forecast: Given | None = None,
    folder: str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    trust: bool = False,
) -> Run:
    """Test a saved model on any data and track the run, as `xtreme evaluate` does.

    Args:
        checkpoint: A run, its folder, its `model.ckpt`, or `pretrained`.
        data: A frame, a file or the name of a data set. By default it is the data of training.
        target: The column to test on. This and the next four default to the names that they had in training.
        rain: The column of precipitation.
        covariates: The columns of further inputs.
        series: The column of ids, where the data holds many gauges.
        temperature: The column of air temperature, or True for a data set's own.
        rain_forecast: Past precipitation forecasts, as a frame or as `data.rain_forecast` takes them.
        temperature_forecast: The same of the temperature.
        folder: Where the results go. By default it is a new one in `outputs/runs/`.
        settings: Any other keys of the command, such as `{"data.test_start": "2023-01-01"}`.
        trust: Let the checkpoint name classes outside the package.

    Returns:
        The finished run, with its figures and its predictions.

    >>> import xtreme
    >>> from xtreme.data.sources.example import tables
    >>> readings = tables()["flow.csv"]
    >>> run = xtreme.train("persistence", readings[:20_000], budget="smoke", settings={"plots": False})
    >>> xtreme.evaluate(run, readings, settings={"plots": False}).metrics["windows"] > run.metrics["windows"]
    True
    """
    if isinstance(checkpoint, Run):
        trust, checkpoint = trust or checkpoint.is_trusted, checkpoint.folder
    tables = {"rain_forecast": rain_forecast, "temperature_forecast": temperature_forecast}
    named: dict[str, Any] = {"checkpoint": checkpoint, "hydra.run.dir": folder, "trust": trust or None}
    named |= {f"data.{key}": _as_file(table) for key, table in tables.items()}
    columns: dict[str, Any] = {
        "target": target,
        "rain": rain,
        "covariates": covariates,
        "series": series,
        "temperature": temperature,
    }
    if isinstance(data, pd.DataFrame):
        columns |= {
            key: name for key, name in _columns_of_training(checkpoint, data).items() if not columns[key]
        }
    if data is not None:
        named |= _data(data, **columns)
    elif any(columns.values()):
        raise UserError("columns were named, and no data. Pass the frame or the file that has them.")
    overrides = _overrides(named, settings)
    with undisturbed():
        from xtreme.runs.evaluation.config import evaluation_config

        path = unresolved("evaluate", overrides, with_hydra=True).hydra.run.dir
        return _finished(
            evaluation_config([each for each in overrides if not each.startswith("hydra.")]), path
        )


def _columns_of_training(checkpoint: str | os.PathLike[str], frame: pd.DataFrame) -> dict[str, Any]:
    """Those of the checkpoint's columns that the frame has, by their roles."""
    if names_pretrained(checkpoint):
        return {"rain": "rain"} if "rain" in frame else {}
    layout = Checkpoint.load(Path(checkpoint)).layout
    target, *inputs = layout.columns
    named = {
        "target": target,
        "rain": inputs.pop(0) if layout.has_rain else None,
        "temperature": inputs.pop() if layout.has_temperature else None,
        "series": layout.series_column,
    }
    found: dict[str, Any] = {key: name for key, name in named.items() if name in frame}
    return found | {"covariates": [name for name in inputs if name in frame]}


def _overrides(named: Mapping[str, Any], settings: Mapping[str, Any] | None) -> list[str]:
    given, further = (
        {key: value for key, value in named.items() if value is not None},
        flatten(settings or {}),
    )
    for key in map(key_of, further):
        if key in given:
            raise UserError(f"{key} is set by an argument and by settings. Give it once.")
        if key in ("experiment", "resume", "ckpt_path"):
            raise UserError(f"xtreme.train starts one run. For {key}, run: xtreme train {key}=...")
    return [f"{key}={_as_text(value)}" for key, value in (given | further).items()]


def _finished(config: dict[str, Any], folder: object) -> Run:
    from xtreme.runs.folder import RunFolder
    from xtreme.runs.run import start_run  # late, so that a mistyped key does not wait for Lightning

    path = Path(str(folder)).resolve()
    try:
        start_run(config, path)
    except (KeyboardInterrupt, SystemExit):
        log.warning("Continue this run with: %s", RunFolder(path).own_resume_command(config))
        raise
    return Run(path, trust=True)  # any class in it is one that the caller has just named


def _data(
    data: Any,
    target: str | None,
    rain: str | None,
    covariates: Sequence[str],
    series: str | None,
    temperature: str | bool | None,
) -> dict[str, Any]:
    covariates = [covariates] if isinstance(covariates, str) else covariates
    if isinstance(data, str) and re.fullmatch(r"[\w/-]+", data) and not (target and Path(data).is_file()):
        if target or rain or len(covariates) or series:
            raise UserError(
                f"the data set '{data}' has its own columns. Name columns of a frame or a file only."
            )
        return {"data": data} | ({} if temperature is None else {"data.temperature": temperature})
    temperature = "temperature" if temperature is True else temperature or None
    if not isinstance(data, str | os.PathLike):
        data, target = saved_frame(
            data, target, [each for each in (rain, *covariates, temperature) if each is not None], series
        )
    file = os.fspath(data)
    keys = {
        "data": "file",
        "data.target": file if target is None else f"{file}:{target}",
        "data.rain": None if rain is None else f"{file}:{rain}",
        "data.covariates": [f"{file}:{name}" for name in covariates],
        "data.temperature": None if temperature is None else f"{file}:{temperature}",
        "data.series": None if series is None else str(series),
    }
    return {key: value for key, value in keys.items() if value}


def _as_file(table: Given | None) -> Given | None:
    if not isinstance(table, pd.DataFrame | pd.Series):
        return table
    frame = pd.DataFrame(table)
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    names = [each.name or ("time" if each.dtype.kind == "M" else "series") for each in levels]
    is_counter = len(levels) == 1 and levels[0].name is None and levels[0].dtype.kind != "M"
    frame = frame.rename_axis(names).rename(columns=str if frame.shape[1] > 1 else {0: "value"})
    return saved_table(frame.reset_index(drop=is_counter).rename(columns=str))


def _as_text(value: Any) -> str:
    """In the grammar of the command line."""
    if isinstance(value, date | np.datetime64):
        value = pd.Timestamp(value).isoformat()
    elif isinstance(value, timedelta | np.timedelta64):
        value = describe(pd.Timedelta(value))
    if isinstance(value, list | tuple | range | np.ndarray):
        return f"[{','.join(map(_as_text, value))}]"
    if value is None or isinstance(value, bool | np.bool_):
        return "null" if value is None else str(value).lower()
    text = str(value)
    is_plain = re.fullmatch(r"[\w./:+-]+", text, re.ASCII)
    return text if is_plain else quoted(re.sub(r"(\\*)\$\{", r"\1\1\\${", text))
