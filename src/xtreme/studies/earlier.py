"""What a study need not train again: runs with the same settings, on the same data, in the store."""

import json
import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from xtreme.checkpoints.building import Node, refuse_foreign_code
from xtreme.errors import UserError
from xtreme.runs import provenance
from xtreme.runs.folder import RunFolder
from xtreme.runs.parts import load_record
from xtreme.runs.settings import LEVELS_CHECKSUM, fingerprint, fingerprints, flatten, trainer_settings
from xtreme.runs.spec import RunSpec
from xtreme.runs.store import Store, all_runs
from xtreme.runs.tracking import INCOMPLETE, Abandoned, Tracker, close_abandoned_runs

log = logging.getLogger(__name__)


class EarlierRuns:
    def __init__(self, study: str) -> None:
        self.tracker = Tracker(Store(), study)
        self.client = self.tracker.client
        close_abandoned_runs(self.client)
        self._experiments = [each.experiment_id for each in self.client.search_experiments()]
        self._checksums: dict[str, str | None] = {}

    def note_plan(self, about: str, variants: Sequence[str], **columns: Sequence[str]) -> None:
        """For the experiment's page in MLflow, and for its table."""
        experiment = self.client.get_experiment(self.tracker.experiment_id)
        before = json.loads(experiment.tags.get("plan", "{}")).get("variants", [])
        plan = {"about": about, "variants": list(dict.fromkeys([*before, *variants])), **columns}
        self.client.set_experiment_tag(experiment.experiment_id, "plan", json.dumps(plan))
        self.client.set_experiment_tag(experiment.experiment_id, "mlflow.note.content", about)

    def alike(self, spec: RunSpec) -> list[Any]:
        """Newest first, from every experiment."""
        trainer = sorted(trainer_settings(flatten(spec.stored)))
        runs = [
            run
            for each in fingerprints(spec.stored)
            for run in all_runs(self.client, self._experiments, f"tags.fingerprint = '{each}'")
            if sorted(trainer_settings(run.data.params)) == trainer
        ]
        levels = provenance.levels_checksum(spec)
        runs = [run for run in runs if run.data.tags.get(LEVELS_CHECKSUM) == levels]
        checksums = self._checksums_now(spec.data) if runs else None
        return [run for run in runs if checksums and run.data.tags.get("data_checksums") == checksums]

    def has_finished(self, spec: RunSpec, alike: list[Any]) -> bool:
        finished = [run for run in alike if self._is_this_job(run, spec) and run.info.status == "FINISHED"]
        if finished and INCOMPLETE in finished[0].data.tags:
            command = RunFolder(Path(finished[0].data.tags["folder"])).upload_command
            log.warning("MLflow lacks a part of a finished run. Send it with: %s", command)
        return bool(finished)

    def stopped_folder(self, spec: RunSpec, alike: list[Any]) -> Path | None:
        """Where this job was stopped after at least one epoch, if that is within reach."""
        for run in alike:
            folder = RunFolder(Path(run.data.tags.get("folder", "")))
            stopped = self._is_this_job(run, spec) and run.info.status in ("KILLED", "RUNNING")
            # A folder that a run on another machine still writes to is held, as on this one.
            resumable = stopped and (folder.path / "resume.ckpt").exists() and not folder.is_held()
            if resumable and fingerprint(folder.read_config()) == fingerprint(spec.stored):
                return folder.path
        return None

    def copy_finished(self, spec: RunSpec, alike: list[Any], label: str = "") -> bool:
        """Bring in a run that this version of xtreme finished for another study or variant."""
        from mlflow.exceptions import MlflowException

        try:
            refuse_foreign_code(spec.stored, "")  # the version says nothing of a user's own code
        except UserError:
            return False
        for run in alike:
            is_whole = run.info.status == "FINISHED" and INCOMPLETE not in run.data.tags
            if is_whole and run.data.tags["code_version"] == provenance.code_version():
                with TemporaryDirectory() as folder:
                    try:
                        files = Path(self.client.download_artifacts(run.info.run_id, "", folder))
                    except (MlflowException, OSError):
                        continue
                    if (files / "predictions.parquet").exists():
                        return self._copy(run, spec, sorted(files.iterdir()), label)
        return False

    def _copy(self, run: Any, spec: RunSpec, files: list[Path], label: str) -> bool:
        tags, tracker = run.data.tags, self.tracker
        name = provenance.run_name(spec, tags["data"], label)
        own = {"data": tags["data"], "mlflow.runName": name, "copied_from": run.info.run_id}
        inherited = {key: value for key, value in tags.items() if key != "variant"}
        with suppress(Abandoned), tracker.running(name, Path(tags["folder"])):
            tracker.describe(provenance.parameters(spec), inherited | provenance.run_tags(spec) | own)
            tracker.copy_results(run, files)
            if not tracker.is_complete:  # a copy has no folder of its own to be completed from
                raise Abandoned("the store refused a part of this copy")
        return tracker.is_complete

    def _is_this_job(self, run: Any, spec: RunSpec) -> bool:
        here = run.info.experiment_id == self.tracker.experiment_id
        return here and run.data.params.get("variant") == str(spec.variant)

    def _checksums_now(self, data: Node) -> str | None:
        key = json.dumps(data)
        if key not in self._checksums:
            try:
                self._checksums[key] = json.dumps(load_record(data).checksums)
            except UserError:
                self._checksums[key] = None  # its job will say why
        return self._checksums[key]
