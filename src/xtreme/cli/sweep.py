"""`xtreme train -m`: give the launcher the jobs that remain, and report those that fail."""

import logging
from pathlib import Path
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.utils import JobStatus
from hydra.plugins.launcher import Launcher
from omegaconf import DictConfig

from xtreme.cli.jobs import StudyJobs, every_combination, names_a_study, study_jobs
from xtreme.cli.process import importing_the_stack
from xtreme.errors import UserError
from xtreme.runs.configs import run_config
from xtreme.runs.mistakes import quoted
from xtreme.shell import command_line
from xtreme.studies.labels import LABEL_VARIABLE, sweep_labels

log = logging.getLogger(__name__)

LabelledJob = tuple[list[str], str]


def sweep(loader: ConfigLoader, master: DictConfig, launcher: Launcher, arguments: list[str]) -> None:
    def composed(jobs: list[list[str]]) -> list[dict[str, Any]]:
        return [run_config(loader.load_sweep_config(master, job), quiet=True) for job in jobs]

    if not names_a_study(arguments):
        jobs = every_combination(loader, arguments)
        if master.hydra.job.config_name == "train":
            composed(jobs)  # a mistake stops the command before anything has trained
        _raise_failures(_launch(launcher, list(zip(jobs, sweep_labels(jobs), strict=True)), 0), len(jobs))
        return

    studies = [(each, composed(each.jobs)) for each in study_jobs(loader, master, arguments)]
    failures = []
    # One after the other, so that a later study finds the runs that it shares with an earlier one.
    for study, configs in studies:
        first = _next_number(Path(master.hydra.sweep.dir))
        failures += _launch(launcher, _remaining(study, configs), first)
    for name in dict.fromkeys(study.name for study, _ in studies):
        log.info("Compare the runs with: xtreme table %s", command_line(name))
    _raise_failures(failures, sum(len(study.jobs) for study, _ in studies))


def _remaining(study: StudyJobs, configs: list[dict[str, Any]]) -> list[LabelledJob]:
    with importing_the_stack():
        from xtreme.runs.fine_tuning import with_checkpoints_network
        from xtreme.runs.spec import RunSpec
        from xtreme.studies.earlier import EarlierRuns

    specs = [RunSpec.of(with_checkpoints_network(config)) for config in configs]
    earlier, plan = EarlierRuns(study.name), study.study
    earlier.note_plan(plan.about, study.variants, metrics=plan.metrics, intervals=plan.intervals)
    jobs, finished, copied = [], 0, 0
    for job, spec, label in zip(study.jobs, specs, sweep_labels(study.jobs), strict=True):
        alike = [] if spec.rerun else earlier.alike(spec)
        if earlier.has_finished(spec, alike):
            finished += 1
        elif earlier.copy_finished(spec, alike, label):
            copied += 1
        elif folder := earlier.stopped_folder(spec, alike):
            # Trusted, since the folder's settings are those of this command.
            jobs.append(([*job, f"resume={quoted(str(folder))}", "trust=true"], label))
        else:
            jobs.append((job, label))
    log.info(
        "Study %s, budget=%s: %d runs, of which %d had finished, %d are copied from equal runs, %d remain.",
        *(study.name, specs[0].budget, len(specs), finished, copied, len(jobs)),
    )
    return jobs


def _launch(launcher: Launcher, labelled: list[LabelledJob], first: int) -> list[tuple[str, str]]:
    """For each job that fails, what sets it apart, and its error."""
    if not labelled:
        return []
    jobs, variable = [job for job, _ in labelled], f"++hydra.job.env_set.{LABEL_VARIABLE}"
    launched = [[*job, f"{variable}={quoted(label.replace('$', ''))}"] for job, label in labelled]
    try:
        results = launcher.launch(launched, initial_job_idx=first)
    except Exception as error:  # each launcher has its own kinds; a job's own errors are in the results
        reason = (str(error).strip() or repr(error)).splitlines()[0]
        raise UserError(
            f"the launcher could not start a job, or lost one: {reason} Finished runs are kept in MLflow."
        ) from error
    failures, everywhere = [], set.intersection(*map(set, jobs)) if len(jobs) > 1 else set()
    for job, result in zip(jobs, results, strict=True):
        if result.status != JobStatus.COMPLETED:
            failures.append(
                (" ".join(each for each in job if each not in everywhere), str(result._return_value))
            )
    return failures


def _raise_failures(failures: list[tuple[str, str]], total: int) -> None:
    if not failures:
        return
    log.info("Failed:\n%s", "\n".join(f"  {job}: {error}" for job, error in failures))
    raise UserError(f"{len(failures)} of {total} jobs failed. The first was {': '.join(failures[0])}")


def _next_number(folder: Path) -> int:
    """A study may be run again with the same hydra.sweep.dir."""
    return max((int(path.name) for path in folder.glob("*") if path.name.isdecimal()), default=-1) + 1
