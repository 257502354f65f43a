"""From one command line with several values, or with a study's name, to the command line of each job."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import cast

from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import QuotedString
from omegaconf import DictConfig, OmegaConf

from xtreme.errors import some_of
from xtreme.runs.configs import config_folders, resolved, unresolved
from xtreme.runs.mistakes import quoted
from xtreme.runs.settings import flatten, key_of
from xtreme.studies.study import Study

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class StudyJobs:
    name: str  # of its MLflow experiment
    study: Study
    variants: list[str]
    jobs: list[list[str]]


def every_combination(loader: ConfigLoader, arguments: Sequence[str]) -> list[list[str]]:
    """Where a key is given twice, the later values count."""
    overrides = OverridesParser.create(loader).parse_overrides(list(arguments))
    (jobs,) = BasicSweeper.split_arguments(overrides, None)
    return jobs


def names_a_study(arguments: Sequence[str]) -> bool:
    """A user's own file in `experiment/` may instead hold plain settings, with no key `experiment`."""
    names = [
        name
        for each in arguments
        if key_of(each) == "experiment"
        for name in each.partition("=")[2].split(",")
    ]
    return any(
        not any((folder / "experiment" / f"{name}.yaml").is_file() for folder in config_folders()[1:])
        or "experiment" in unresolved("train", [f"experiment={name}"])
        for name in names
    )


def study_jobs(loader: ConfigLoader, master: DictConfig, arguments: Sequence[str]) -> Iterator[StudyJobs]:
    """A job's command line names no study file, so that it repeats the run on its own."""
    # A study's values may depend on the budget and the recipe.
    choosing = [
        each for each in arguments if key_of(each).partition(".")[0] in ("experiment", "budget", "recipe")
    ]
    given = [each for each in arguments if each not in choosing and key_of(each) != "variant"]
    asked = {key_of(each): _values(loader, each) for each in arguments}
    for choice in every_combination(loader, choosing):
        config = loader.load_sweep_config(master, choice)
        study, chosen = Study.from_config(resolved(config.experiment)), config.hydra.runtime.choices
        _warn_of_stray_settings(config, loader.load_sweep_config(master, _without_study(choice, config)))
        name = asked.get("study", [chosen.experiment])[0]
        variants = study.chosen_variants(asked, chosen.model)
        swept = [
            f"model={chosen.model}",
            f"recipe={config.recipe}",
            *(f"{key}={'null' if values is None else values}" for key, values in study.sweep.items()),
            # Named, or each machine would pick the budget for its own hardware.
            f"budget={config.budget.name}",
            *(each for each in given if key_of(each) != "model" or not study.compares_models),
        ]
        jobs = []
        for point in every_combination(loader, swept):
            point = [*point, *(each for each in study.for_data(point) if key_of(each) not in asked)]
            for variant, overrides in variants.items() or [("", [])]:
                labels = [f"study={quoted(name)}", *([f"variant={quoted(variant)}"] if variant else [])]
                jobs.append(list({key_of(each): each for each in [*point, *overrides, *labels]}.values()))
        yield StudyJobs(name, study, list(variants), jobs)


def _without_study(choice: list[str], config: DictConfig) -> list[str]:
    others = [each for each in choice if key_of(each).partition(".")[0] != "experiment"]
    return [*others, f"model={config.hydra.runtime.choices.model}"]


def _warn_of_stray_settings(study: DictConfig, plain: DictConfig) -> None:
    """Of a study's file, only the model, the recipe and the budget reach its jobs, beside the key `experiment`."""
    ours, usual = (flatten(cast(dict, OmegaConf.to_container(each))) for each in (study, plain))
    reaching = ("hydra", "experiment", "recipe", "budget", "study")
    stray = [
        key for key in ours if key.partition(".")[0] not in reaching and ours[key] != usual.get(key, ...)
    ]
    if stray:
        log.warning(
            "The study's file sets %s, which changes nothing. Move it under experiment.sweep.", some_of(stray)
        )


def _values(loader: ConfigLoader, argument: str) -> list[str]:
    override = OverridesParser.create(loader).parse_override(argument)
    values = override.sweep_iterator() if override.is_sweep_override() else [override.value()]
    return [each.text if isinstance(each, QuotedString) else str(each) for each in values]
