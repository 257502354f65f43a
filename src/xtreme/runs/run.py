"""One run: train, test, and leave the results in its folder and in MLflow."""

import json
import logging
import math
from collections.abc import Callable
from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import torch

from xtreme.atomic import atomic_path, write_text
from xtreme.checkpoints.building import refuse_foreign_code
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.checkpoints.seen import Seen, caveats_on_seen_dates
from xtreme.checkpoints.shipped import names_pretrained
from xtreme.data.splits import Period
from xtreme.errors import UserError
from xtreme.quality.profile import Profile
from xtreme.reporting.verdict import rows_of
from xtreme.runs import provenance
from xtreme.runs.evaluation.parts import evaluation_parts
from xtreme.runs.fine_tuning import with_checkpoints_network
from xtreme.runs.folder import RESULTS, Outcome, RunFolder, RunState
from xtreme.runs.loop import Loggers
from xtreme.runs.mlflow_model import save_model
from xtreme.runs.parts import Parts, load_record
from xtreme.runs.published import beside_published
from xtreme.runs.replicas import replicas
from xtreme.runs.report import print_figures, render_report
from xtreme.runs.settings import fingerprint, flatten
from xtreme.runs.spec import RunSpec
from xtreme.runs.store import Store
from xtreme.runs.tracking import Tracker, close_abandoned_runs
from xtreme.training.process import lent_to_training
from xtreme.training.progress import Progress

log = logging.getLogger(__name__)

# Called with the epoch and its validation figures, in a model's last phase. It may raise `Abandoned`.
Watch = Callable[[int, dict[str, float]], None]


def start_run(config: dict[str, Any], path: Path, watch: Watch | None = None, label: str = "") -> None:
    config = config if config.get("checkpoint") else with_checkpoints_network(config)
    spec, folder = RunSpec.of(config), RunFolder(path)
    with folder.held():
        folder.refuse_if_used()
        folder.write_config(config)
        _track(spec, folder, RunState(str(Path.cwd()), label=label), Progress(), watch)


def resume_run(path: Path, *, trust: bool = False) -> None:
    folder = RunFolder(path)
    config = folder.read_config()
    if not trust:
        refuse_foreign_code(config, str(path))
    with folder.held():
        if folder.is_finished():
            log.info("%s has already finished. To train its model further, use init=%s.", folder.path, path)
            return
        progress, state = folder.read_progress(), folder.read_state()
        log.info("Resuming %s after %d epochs.", folder.path, len(progress.curves))
        # Relative paths, and the default store, mean what they meant when the run began.
        with chdir(state.working_directory if Path(state.working_directory).is_dir() else Path.cwd()):
            _track(RunSpec.of(config), folder, state, progress)


def holds_this_run(config: dict[str, Any], path: Path) -> bool:
    """Whether a run with these settings began in `path`, and, if it has finished, on the present data."""
    folder, config = RunFolder(path), with_checkpoints_network(config)
    if not (path / "run.json").exists() or fingerprint(folder.read_config()) != fingerprint(config):
        return False
    return not folder.is_finished() or folder.read_state().checksums == load_record(config["data"]).checksums


def _track(
    spec: RunSpec, folder: RunFolder, state: RunState, progress: Progress, watch: Watch | None = None
) -> None:
    folder.write_state(state)
    tracker = Tracker(Store(), spec.study)
    close_abandoned_runs(tracker.client)
    with (
        tracker.running(provenance.run_name(spec, label=state.label), folder.path, state.run_id),
        lent_to_training(tuned=spec.hardware.tune_process),
    ):
        state.run_id = tracker.run_id
        folder.write_state(state)
        tracker.describe(provenance.parameters(spec), provenance.run_tags(spec))
        is_saved = spec.checkpoint and not names_pretrained(spec.checkpoint)
        parts = evaluation_parts(spec) if is_saved else Parts.of(spec, folder.path)
        _pin_data(parts, folder, state)
        loggers = Loggers(spec.logger, folder.path, provenance.parameters(spec))
        loggers.log_curves(progress.curves)
        parts = replace(parts, loop=replace(parts.loop, loggers=loggers.each))
        with parts.hardware.on_threads(parts.processes()):
            _train(spec, parts, folder, progress, tracker, loggers, watch)
            _evaluate(spec, parts, folder, progress, tracker)
        loggers.close(spec.evaluate, folder.read_outcome().figures)
    folder.drop_progress()
    log.info("Results are in %s", folder.path)


def _pin_data(parts: Parts, folder: RunFolder, state: RunState) -> None:
    checksums = parts.task.dataset.record.checksums
    if state.checksums and state.checksums != checksums:
        raise UserError("the data has changed since this run began. Restore its files, or start a new run.")
    state.checksums = checksums
    folder.write_state(state)


def _train(
    spec: RunSpec,
    parts: Parts,
    folder: RunFolder,
    progress: Progress,
    tracker: Tracker,
    loggers: Loggers,
    watch: Watch | None,
) -> None:
    dataset, hardware = parts.task.dataset, parts.hardware
    processes = parts.processes()
    if processes > parts.optimisation.batch_size:
        raise UserError(f"{processes} processes cannot share a batch of {parts.optimisation.batch_size}.")
    parameters = sum(weight.numel() for weight in parts.model.parameters())
    where = f"{hardware.device().type}, {hardware.chosen_precision()}, {torch.get_num_threads()} threads"
    where += f" in each of {processes} processes" if processes > 1 else ""
    inputs = ", ".join(parts.task.inputs_used(parts.model))
    log.info("Model: %s, %s parameters, reading %s.", spec.model_name, f"{parameters:,}", inputs)
    log.info("Recipe: %s. Budget: %s, on %s. Folder: %s", spec.recipe, spec.budget, where, folder.path)
    training = dataset.record.target[dataset.split.rows(Period.TRAINING)]
    tracker.describe(
        tags={
            "mlflow.runName": provenance.run_name(spec, dataset.layout.label, folder.read_state().label),
            "data": dataset.layout.label,
            "inputs": inputs,
            "parameters": parameters,
            "hardware": where,
            "data_checksums": json.dumps(dataset.record.checksums),
            "split": f"{dataset.split.validation_start} / {dataset.split.test_start}",
            # What a table needs, beside the predictions, to score other choices of windows.
            "unit": dataset.layout.unit,
            "step_seconds": dataset.layout.step_seconds,
            "training_mean": np.nanmean(training),
            "training_deviation": np.nanstd(training),
        }
    )

    def epoch_finished() -> None:
        folder.write_progress(progress)
        tracker.log_curves(progress.curves)
        loggers.log_curves(progress.curves)
        if watch and progress.phase == len(parts.module.phases()) - 1:
            named = {name.partition("validation/")[2]: value for name, value in progress.curves[-1].items()}
            if figures := {name: value for name, value in named.items() if name}:
                watch(progress.epoch, figures)

    with replicas(parts, folder):
        parts.fit(progress, epoch_finished)
    tracker.log_curves(progress.curves)
    with hardware.in_use():
        parts.task.conclude(parts.model.to(hardware.device()))
    weights, profile = parts.model.state_dict(), Profile.learn(dataset)
    seen = [*_seen_before(spec), _seen_now(spec, parts)]
    Checkpoint(spec.stored, dataset.layout, parts.facts(), weights, profile, seen).save(
        folder.path / "model.ckpt"
    )


def _seen_before(spec: RunSpec) -> list[Seen]:
    return Checkpoint.load(Path(spec.init)).seen if spec.init and not names_pretrained(spec.init) else []


def _seen_now(spec: RunSpec, parts: Parts) -> Seen:
    dataset = parts.task.dataset
    if not spec.optimisation.epochs:
        return Seen.of(dataset, {})
    if spec.task.get("random_split"):  # which deals out the windows of all three periods
        return Seen.of(dataset, {"trained": ~dataset.split.rows(Period.UNUSED)})
    # A storm that began before the test period may end in it.
    is_earlier = dataset.record.times < dataset.split.test_start.to_datetime64()
    periods = {"trained": Period.TRAINING, "validated": Period.VALIDATION}
    return Seen.of(dataset, {use: rows_of(dataset, period) & is_earlier for use, period in periods.items()})


def _evaluate(spec: RunSpec, parts: Parts, folder: RunFolder, progress: Progress, tracker: Tracker) -> None:
    torch.manual_seed(parts.seed)
    with parts.hardware.in_use():
        evaluation = parts.task.evaluate(parts.model.to(parts.hardware.device()), parts.period)
    dataset = parts.task.dataset
    evaluation.notes.extend(dataset.record.notes)
    if verdict := evaluation.verdict:
        caveats = caveats_on_seen_dates(_seen_before(spec), dataset, parts.period, spec.same_gauge)
        evaluation = replace(evaluation, verdict=replace(verdict, caveats=[*caveats, *verdict.caveats]))
    if parts.period is Period.TEST:
        has_rain = dataset.layout.has_rain and len(parts.task.inputs_used(parts.model)) > 1
        run = spec.model_name, spec.recipe, spec.budget
        scores = evaluation.metrics, evaluation.references
        evaluation.notes.extend(beside_published(*run, dataset.name, has_rain, *scores))
    if log.isEnabledFor(logging.INFO):
        print_figures(spec, parts, evaluation)
    for note in evaluation.notes:
        log.info("%s", note)
    if spec.optimisation.epochs:
        log.info("Training took %.0f s (%.0f s of CPU).", progress.seconds, progress.cpu_seconds)

    with atomic_path(folder.path / "predictions.parquet") as scratch:
        evaluation.predictions.to_parquet(scratch, index=False)
    write_text(folder.path / "report.html", render_report(spec, parts, evaluation, progress))
    further = [*evaluation.save_files(folder.path), *parts.task.artifacts(parts.model, folder.path)]
    further += _mlflow_model(parts, folder)
    times = {"training_seconds": progress.seconds, "training_cpu_seconds": progress.cpu_seconds}
    figures = _defined(evaluation.metrics | flatten({"reference": evaluation.references})) | times
    files = ["config.yaml", *RESULTS, *(path.name for path in further)]
    outcome = Outcome(tracker.tags, figures, progress.curves, files)
    folder.write_outcome(outcome)
    folder.keep_unfinished()
    # Last, since it marks the results as whole.
    write_text(folder.path / "metrics.json", json.dumps(_defined(evaluation.metrics), indent=2) + "\n")
    tracker.log_outcome(outcome, folder.path)


def _mlflow_model(parts: Parts, folder: RunFolder) -> list[Path]:
    task = parts.task
    try:
        predictor = task.predictor(parts.model.cpu(), task.dataset.layout, parts.facts())
        return [save_model(folder.path, predictor, task.dataset)]
    except Exception as error:  # the run's results are worth more than this form of them
        reason = error if isinstance(error, UserError) else repr(error)
        log.warning("The run has no MLflow model, though model.ckpt is whole: %s", reason)
        return []


def _defined(figures: dict[str, float]) -> dict[str, float]:
    """JSON has no NaN; a figure that is undefined on this data is left out."""
    return {name: value for name, value in figures.items() if math.isfinite(value)}
