"""Hydra's long complaints about a command line, put as one line that names the cause."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue

from xtreme.errors import suggestion
from xtreme.hints import not_a_setting
from xtreme.runs.settings import flatten

Compose = Callable[[list[str]], DictConfig]

_LAUNCHERS = ("joblib", "submitit", "ray")  # each is an extra
_SERIES_KEYS = (
    "data.target",
    "data.rain",
    "data.covariates",
    "data.forecasts",
    "data.rain_forecast",
    "data.rain_scenario",
    "data.temperature",
    "data.temperature_forecast",
    "data.rating",
)
# Outside quotes Hydra reads a backslash as an escape, so that `\\server\share` would lose one.
_WINDOWS_PATH = re.compile(r"(^|[\[,])\s*(\\|[A-Za-z]:|\.\.?)\\")


def quote_values(arguments: list[str]) -> list[str]:
    """Quote values that Hydra's grammar would refuse, such as `data.target=Pegel Süd.csv:Q (m³/s)`."""
    parser = OverridesParser.create()

    def acceptable(argument: str) -> str:
        key, equals, value = argument.partition("=")
        if not equals or key.startswith("-"):
            return argument
        if key.lstrip("+") in _SERIES_KEYS and (regrouped := _with_commas_in_names(value)):
            return f"{key}={regrouped}"
        if _WINDOWS_PATH.search(value) and not re.search(r"""(^|[\[,])\s*['"]""", value):
            return f"{key}={_each_quoted(value)}"
        try:
            parser.parse_override(argument)
        except HydraException:
            return f"{key}={_each_quoted(value) if _is_list(value) else quoted(value)}"
        return argument

    return [acceptable(argument) for argument in arguments]


def _is_list(value: str) -> bool:
    return value.startswith("[") and value.endswith("]")


def _each_quoted(value: str) -> str:
    """The items of a list, or the values of a sweep."""
    items = [item.strip() for item in (value[1:-1] if _is_list(value) else value).split(",")]
    joined = ",".join(item if item == "null" else quoted(item) for item in items)
    return f"[{joined}]" if _is_list(value) else joined


def _with_commas_in_names(value: str) -> str | None:
    """`flow.csv:Discharge, m3/s` quoted as one name, also in a list or a sweep; None if no name holds a comma."""
    is_list = _is_list(value)
    pieces = (value[1:-1] if is_list else value).split(",")

    def names_a_file(text: str) -> bool:
        ends = (found.start() for found in re.finditer("[:,]|$", text))
        return any(os.path.isfile(os.path.expanduser(text[:end].strip())) for end in ends)  # noqa: PTH111, PTH113

    starts = [
        index
        for index, piece in enumerate(pieces)
        if piece.strip() == "null" or names_a_file(",".join(pieces[index:]))
    ]
    names = [",".join(pieces[start:end]).strip() for start, end in pairwise([*starts, len(pieces)])]
    # After a whole file's name, a comma can only begin another, which is then mistyped.
    is_mistyped = any("," in name and ":" not in name and not Path(name).is_file() for name in names)
    if starts[:1] != [0] or len(starts) == len(pieces) or is_mistyped:
        return None
    joined = ",".join(name if name == "null" else quoted(name) for name in names)
    return f"[{joined}]" if is_list else joined


def explain(error: Exception, configs: Path, arguments: list[str], compose: Compose) -> str:
    message = str(error)
    if isinstance(error, MissingMandatoryValue):
        return f"{error.full_key} is needed. Add {error.full_key}=... to the command."
    if isinstance(error, MissingConfigException) and error.missing_cfg_file:
        group, _, choice = error.missing_cfg_file.rpartition("/")
        extra = choice.partition("_")[0]
        is_installed = any(option.startswith(extra) for option in error.options or [])
        if group == "hydra/launcher" and extra in _LAUNCHERS and not is_installed:
            return f"the {extra} launcher is not installed. From xtreme's folder: pip install -e '.[{extra}]'"
        known = [option for option in error.options or [] if not option.startswith("_")]
        if group.partition("/")[0] == "experiment":
            studies = configs / "experiment"
            known = [
                path.relative_to(studies).with_suffix("").as_posix() for path in studies.glob("*/[!_]*.yaml")
            ]
            choice = error.missing_cfg_file.removeprefix("experiment/")
            return f"there is no study '{choice}'.{suggestion(choice, known)} `xtreme list` shows them."
        return (
            f"there is no {group} '{choice}'.{suggestion(choice, known)} The choices are: {', '.join(known)}."
        )
    if unknown := re.match(r"Could not override '([^']+)'", message):
        return not_a_setting(unknown[1], _known_keys(configs, arguments, compose))
    if ambiguous := re.match(r"Ambiguous value for argument '(.+)'", message):
        return f"{ambiguous[1]} has several values. Add -m to sweep over them, or write a list as [a,b]."
    stray = [each for each in arguments if "=" not in each and not each.startswith(("-", "~"))]
    if "missing EQUAL" in message and stray:
        return f"'{stray[0]}' is not of the form key=value."
    key = getattr(error, "full_key", None)
    return (f"{key}: " if key else "") + message.strip().splitlines()[0]


def quoted(value: str) -> str:
    return QuotedString(value, Quote.single).with_quotes()


def _known_keys(configs: Path, arguments: list[str], compose: Compose) -> list[str]:
    """The keys there are once the command's choices of model, data and so on are made."""
    groups = [folder.name for folder in configs.iterdir() if folder.is_dir()]
    deciding = [*groups, "hydra.searchpath"]
    choices = [each.split(",")[0] for each in arguments if each.partition("=")[0] in deciding]
    for attempt in (choices, []):
        with suppress(HydraException):
            config: Any = OmegaConf.to_container(compose(attempt))
            return [*groups, *flatten(config | {"hydra": {}, "published": {}})]
    return groups
