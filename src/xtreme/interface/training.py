"""`xtreme.train`: its arguments become a command line, so that the run is the command's own."""

import logging
import os
import re
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from xtreme.durations import describe
from xtreme.errors import UserError
from xtreme.interface.frames import saved_frame, saved_table
from xtreme.interface.isolation import undisturbed
from xtreme.interface.run import Run
from xtreme.runs.configs import run_config, unresolved
from xtreme.runs.mistakes import quoted
from xtreme.runs.settings import flatten, key_of

log = logging.getLogger(__name__)

Given = str | os.PathLike[str] | pd.DataFrame | pd.Series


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

    `data` is a frame with a time index or column, a file, or the name of a data set. `target`, `rain`,
    `covariates`, `temperature` and `series` (ids) name a frame's or a file's columns; a lone column is the target.
    `rain_forecast`, `temperature_forecast`, `stage` and `rating` are the `data.` settings of those names, and take
    a frame in place of a file.
    `budget`, `recipe` and `seed` default as in the command, and `settings` takes any other of its keys.
    The results go to `folder`, by default a new one in `outputs/runs/`.

    >>> run = xtreme.train("crest", frame, target="flow", rain="rain", budget="quick",
    ...                    settings={"data.test_start": "2020-01-01"})
    >>> run.metrics["skill"], run.model.predict(frame, threshold=80)
    >>> xtreme.train("mseed", "dornbirn", budget="quick")
    """
    further = flatten(settings or {})
    named: dict[str, Any] = {
        "model": model,
        "budget": budget,
        "recipe": recipe,
        "seed": seed,
        "hydra.run.dir": folder,
    }
    tables = {"rain_forecast": rain_forecast, "temperature_forecast": temperature_forecast, "rating": rating}
    named |= {"data.stage": stage, **{f"data.{key}": _as_file(table) for key, table in tables.items()}}
    given = {key: value for key, value in named.items() if value is not None}
    given |= _data(
        data, target, rain, [covariates] if isinstance(covariates, str) else covariates, series, temperature
    )
    for key in map(key_of, further):
        if key in given:
            raise UserError(f"{key} is set by an argument and by settings. Give it once.")
        if key in ("experiment", "resume"):
            raise UserError(f"xtreme.train starts one run. For {key}, run: xtreme train {key}=...")
    overrides = [f"{key}={_as_text(value)}" for key, value in (given | further).items()]

    with undisturbed():
        composed = unresolved("train", overrides, with_hydra=True)
        config, path = run_config(composed), Path(str(composed.hydra.run.dir)).resolve()
        from xtreme.runs.run import start_run  # late, so that a mistyped key does not wait for Lightning

        try:
            start_run(config, path)
        except (KeyboardInterrupt, SystemExit):
            log.warning("Continue this run with: xtreme train resume=%s", path)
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
