"""From one command line with several values, or with a study's name, to the command line of each job."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import QuotedString
from omegaconf import DictConfig

from xtreme.runs.configs import resolved
from xtreme.runs.mistakes import quoted
from xtreme.runs.settings import key_of
from xtreme.studies.study import Study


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


def _values(loader: ConfigLoader, argument: str) -> list[str]:
    override = OverridesParser.create(loader).parse_override(argument)
    values = override.sweep_iterator() if override.is_sweep_override() else [override.value()]
    return [each.text if isinstance(each, QuotedString) else str(each) for each in values]
