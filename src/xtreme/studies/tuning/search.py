"""An Optuna study whose trials are ordinary runs, scored on the validation period."""

import json
import logging
import re
import uuid
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import optuna
from filelock import FileLock
from optuna.trial import TrialState

from xtreme.errors import UserError
from xtreme.runs.run import start_run
from xtreme.runs.settings import fingerprint, fingerprints
from xtreme.runs.spec import RunSpec
from xtreme.runs.store import sqlite_uri
from xtreme.runs.tracking import Abandoned
from xtreme.studies.tables.metrics import USUAL, badness, refuse_unknown
from xtreme.studies.tuning.space import Space

log = logging.getLogger(__name__)

_FOLDER = Path("outputs/tuning")
_MOST_FAILURES_IN_A_ROW = 5


class Search:
    def __init__(
        self,
        name: str,
        base: RunSpec,
        space: Space,
        trial_config: Callable[[list[str]], dict[str, Any]],
        storage: str | None = None,
    ) -> None:
        self.space, self.trial_config, self.seed = space, trial_config, base.seed
        self.metric = space.metric or USUAL[str(base.choices["task"])][0]
        if badness(self.metric, 0.0) is None:
            raise UserError(
                f"{self.metric} only describes: no value of it is the best. Choose another metric."
            )
        self.folder = _FOLDER / re.sub(r"[^\w-]+", "_", name)
        self.study = _open(name, storage, space)
        definition = {"fixed": fingerprint(base.stored), "space": space.model_dump_json()}
        alike = [definition | {"fixed": each} for each in fingerprints(base.stored)]
        if self.study.user_attrs.get("definition", definition) not in alike and self._counted():
            raise UserError(
                f"the search '{name}' began with other settings or another space. "
                "Repeat its command to go on with it, or start another with study=NAME."
            )
        self.study.set_user_attr("definition", definition)

    def run(self, trials: int) -> None:
        """Until `trials` have finished or been pruned. One that fails does not count."""
        failures = 0
        while (counted := self._counted()) < trials:
            # Seeded anew for each trial, or a resumed search would draw its first trials again.
            self.study.sampler = optuna.samplers.TPESampler(seed=(self.seed + len(self.study.trials)) % 2**32)
            trial = self.study.ask()
            chosen = self.space.suggest(trial)
            log.info("Trial %d of %d: %s", counted + 1, trials, " ".join(chosen))
            try:
                error = self._try(trial, self.trial_config(chosen))
            except BaseException:
                self.study.tell(trial, state=TrialState.FAIL, skip_if_finished=True)
                raise
            failures = failures + 1 if error else 0
            if failures == _MOST_FAILURES_IN_A_ROW:
                raise UserError(f"{failures} trials in a row failed. The last: {error}")

    def best_overrides(self) -> list[str]:
        return self.space.suggest(self._best())

    def summary(self) -> str:
        best, states = self._best(), Counter(trial.state for trial in self.study.trials)
        return (
            f"{states[TrialState.COMPLETE]} trials finished, {states[TrialState.PRUNED]} were pruned and "
            f"{states[TrialState.FAIL]} failed. The best validation {self.metric} is "
            f"{best.user_attrs['figure']:.4g}, in {best.user_attrs['folder']}. Test its settings with:"
        )

    def _try(self, trial: optuna.Trial, config: dict[str, Any]) -> UserError | None:
        folder = self.folder / f"{trial.number}_{uuid.uuid4().hex[:6]}"

        def watch(epoch: int, figures: dict[str, float]) -> None:
            trial.report(self._epoch_score(figures), epoch)
            if trial.should_prune():
                raise Abandoned(f"pruned after epoch {epoch}")

        try:
            # A trial's plots would take longer than a pruned trial trains.
            start_run(config | {"plots": False}, folder, watch, label=f"trial {trial.number}")
        except Abandoned as reason:
            log.info("The trial was %s.", reason)
            (folder / "resume.ckpt").unlink(missing_ok=True)
            self.study.tell(trial, state=TrialState.PRUNED)
            return None
        except UserError as error:
            log.warning("The trial failed: %s", error)
            self.study.tell(trial, state=TrialState.FAIL)
            return error
        figures = json.loads((folder / "metrics.json").read_bytes())
        refuse_unknown([self.metric], figures)
        trial.set_user_attr("figure", figures[self.metric])
        trial.set_user_attr("folder", str(folder))
        self.study.tell(trial, badness(self.metric, figures[self.metric]))
        return None

    def _epoch_score(self, figures: dict[str, float]) -> float:
        """The metric itself where epochs are scored by it, else the figure that picks the best epoch."""
        if self.metric not in figures:
            return next(iter(figures.values()))
        return badness(self.metric, figures[self.metric]) or 0.0

    def _counted(self) -> int:
        return len(self.study.get_trials(deepcopy=False, states=(TrialState.COMPLETE, TrialState.PRUNED)))

    def _best(self) -> optuna.trial.FrozenTrial:
        if not self.study.get_trials(deepcopy=False, states=(TrialState.COMPLETE,)):
            raise UserError("no trial has finished. Raise --trials.")
        return self.study.best_trial


def _open(name: str, storage: str | None, space: Space) -> optuna.Study:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    pruner: optuna.pruners.BasePruner = optuna.pruners.NopPruner()
    if space.pruning:
        pruner = optuna.pruners.SuccessiveHalvingPruner(space.pruning.first_epochs, space.pruning.factor)
    try:
        _FOLDER.mkdir(parents=True, exist_ok=True)
        with FileLock(_FOLDER / "optuna.db.lock"):  # two that create the same tables at once crash
            return optuna.create_study(
                study_name=name,
                storage=storage or sqlite_uri(_FOLDER / "optuna.db"),
                pruner=pruner,
                load_if_exists=True,
            )
    except Exception as error:  # each database has its own kinds
        reason = str(error).splitlines()[0].replace(storage or "\0", "--storage")
        raise UserError(f"Optuna's storage cannot be opened: {reason}") from error
