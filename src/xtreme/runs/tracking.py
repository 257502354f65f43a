"""One MLflow run, whose status is true and whose store may go away without harming the results."""

import logging
import re
import socket
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from xtreme.errors import UserError
from xtreme.runs.catalogue import dataset_input, logged_model_id
from xtreme.runs.folder import Outcome, RunFolder
from xtreme.runs.store import Store

log = logging.getLogger(__name__)

INCOMPLETE = "incomplete"  # the tag of a run that MLflow lacks a part of; its value is the remedy


class Abandoned(Exception):
    """Ends a run that is not worth finishing. It has not failed."""


class Tracker:
    def __init__(self, store: Store, experiment: str) -> None:
        self.store = store
        self.client = store.client()
        self.experiment_id = store.experiment_id(self.client, experiment)
        self.run_id = ""
        self.tags: dict[str, str] = {}  # those that `describe` was given
        self.is_complete = True  # whether the store has taken everything, once the run has ended
        self._parameters: dict[str, str] = {}
        self._dataset: dict[str, str] = {}  # how a figure names it
        self._epochs_logged = 0
        self._unsent: list[Callable[[], None]] = []

    @contextmanager
    def running(self, name: str, folder: Path, run_id: str | None = None) -> Iterator[None]:
        """Reopen `run_id`, or start a run if the store has none, and end it as FINISHED, FAILED or KILLED."""
        self._open(name, folder, run_id)
        if self.run_id == run_id:
            self._send(lambda: self.client.update_run(run_id, status="RUNNING"))
        status = "KILLED"
        try:
            yield
            status = "FINISHED"
        except Abandoned as reason:
            self.describe(tags={"abandoned": reason})
            raise
        except Exception as error:
            status = "FAILED"
            self.describe(
                tags={"error": (str(error) if isinstance(error, UserError) else repr(error))[:5000]}
            )
            raise
        finally:
            self._close(status, folder)

    @contextmanager
    def completing(self, name: str, folder: Path, run_id: str | None) -> Iterator[None]:
        """The same for a run that finished earlier, which stays FINISHED whatever happens now."""
        self._open(name, folder, run_id)
        ended = int(1000 * (folder / "metrics.json").stat().st_mtime) if self.run_id == run_id else None
        self.is_complete = False  # until the files are sent
        try:
            yield
        finally:
            self._close("FINISHED", folder, ended)

    def find(self, run_id: str | None) -> Any:
        """None if the store never had the run, or it was deleted."""
        from mlflow.exceptions import MlflowException

        try:
            run = self.client.get_run(run_id) if run_id else None
        except MlflowException as error:
            if error.error_code == "RESOURCE_DOES_NOT_EXIST":
                return None
            raise self._refusal(error) from error
        return run if run and run.info.lifecycle_stage == "active" else None

    def describe(
        self, parameters: Mapping[str, Any] | None = None, tags: Mapping[str, Any] | None = None
    ) -> None:
        from mlflow.entities import Param, RunTag

        self.tags |= {key: str(value) for key, value in (tags or {}).items()}
        given = {_key(key): str(value)[:6000] for key, value in (parameters or {}).items()}
        self._parameters |= given
        self._log_batch(
            params=[Param(*each) for each in given.items()],
            tags=[RunTag(_key(key), str(value)) for key, value in (tags or {}).items()],
        )
        if "data_checksums" in (tags or {}):
            read = dataset_input(self._parameters, self.tags)
            self._dataset = {"dataset_name": read.dataset.name, "dataset_digest": read.dataset.digest}
            self._send(lambda: self.client.log_inputs(self.run_id, [read]))

    def log_figures(self, figures: Mapping[str, float], step: int = 0, **owners: str) -> None:
        from mlflow.entities import Metric

        now = int(time.time() * 1000)
        self._log_batch(
            metrics=[Metric(_key(key), value, now, step, **owners) for key, value in figures.items()]
        )

    def log_curves(self, curves: list[dict[str, float]]) -> None:
        """Log the epochs that MLflow does not have yet."""
        for epoch in range(self._epochs_logged + 1, len(curves) + 1):
            self.log_figures({**curves[epoch - 1], "epoch": epoch}, step=epoch)
        self._epochs_logged = max(len(curves), self._epochs_logged)

    def copy_results(self, run: Any, files: list[Path]) -> None:
        """Another run's figures, with the whole of each curve, and its files."""
        curves = [key for key in run.data.metrics if "/" in key or key == "epoch"]
        points = [point for key in curves for point in self.client.get_metric_history(run.info.run_id, key)]
        self._log_batch(metrics=points)
        self._log_results({key: value for key, value in run.data.metrics.items() if key not in curves}, files)

    def log_outcome(self, outcome: Outcome, folder: Path) -> None:
        self.log_curves(outcome.curves)
        self._log_results(outcome.figures, [folder / Path(name).name for name in outcome.files])

    def _log_results(self, figures: Mapping[str, float], files: list[Path]) -> None:
        """The figures are the logged model's too, if there is one."""
        owners: dict[str, str] = {}
        if not self._unsent and any((path / "MLmodel").exists() for path in files):
            with suppress(Exception):  # `log_files` tries again, and says what is wrong
                owners = {"model_id": logged_model_id(self.client, self.run_id), **self._dataset}
        self.log_figures(figures, 0, **owners)
        self.log_files(files)

    def log_files(self, paths: Iterable[Path]) -> None:
        """Files and folders. One that is refused, for its size perhaps, holds up nothing else."""
        self.is_complete = False
        if not self._flush():
            return
        is_whole = True
        for path in paths:
            try:
                if path.is_dir():
                    self.client.log_artifacts(self.run_id, str(path), path.name)
                    if (path / "MLmodel").exists():
                        model_id = logged_model_id(self.client, self.run_id)
                        self.client.log_model_artifacts(model_id, str(path))
                        self.client.finalize_logged_model(model_id, "READY")
                else:
                    self.client.log_artifact(self.run_id, str(path))
            except Exception as error:  # each kind of artifact store has its own
                log.warning("MLflow did not take %s: %s", path.name, self.store.reason(error))
                is_whole = False
                # A store that has stopped answering is not waited for again with each file.
                self._send(lambda: self.client.get_run(self.run_id))
                if self._unsent:
                    return
        self.is_complete = is_whole

    def _open(self, name: str, folder: Path, run_id: str | None) -> None:
        where = {"folder": str(folder), "host": socket.gethostname()}
        earlier = self.find(run_id)
        self.tags, self.is_complete, self._epochs_logged, self._unsent = {}, True, 0, []
        self._parameters, self._dataset = {}, {}
        try:
            if earlier is None:
                where |= {"continues": run_id} if run_id else {}
                self.run_id = self.client.create_run(
                    self.experiment_id, tags=where, run_name=name
                ).info.run_id
                if run_id:
                    log.warning(
                        "The MLflow run %s was deleted, or is not in %s. It goes on there as the new run %s.",
                        *(run_id, self.store, self.run_id),
                    )
                return
            self.run_id, self._epochs_logged = earlier.info.run_id, int(earlier.data.metrics.get("epoch", 0))
            for key, value in where.items():
                self.client.set_tag(run_id, key, value)
            if "error" in earlier.data.tags:
                self.client.delete_tag(run_id, "error")
        except Exception as error:
            raise self._refusal(error) from error

    def _close(self, status: str, folder: Path, end_time: int | None = None) -> None:
        """The status is sent even if the store refuses all else."""
        self.is_complete &= self._flush()
        try:
            self.client.set_terminated(self.run_id, status, end_time)
            if status == "FINISHED" and not self.is_complete:
                self.client.set_tag(self.run_id, INCOMPLETE, RunFolder(folder).upload_command)
            elif INCOMPLETE in self.client.get_run(self.run_id).data.tags:
                self.client.delete_tag(self.run_id, INCOMPLETE)
        except Exception:
            self.is_complete = False
        if not self.is_complete:
            later = f" Send it later with: {RunFolder(folder).upload_command}" if status == "FINISHED" else ""
            log.warning("MLflow's record of this run is incomplete. All of it is in %s.%s", folder, later)

    def _refusal(self, error: Exception) -> UserError:
        return UserError(f"the MLflow store {self.store} refused the run: {self.store.reason(error)}.")

    def _log_batch(self, **entries: list[Any]) -> None:
        self._send(lambda: self.client.log_batch(self.run_id, **entries))

    def _send(self, call: Callable[[], None]) -> None:
        """After one failure, calls wait for the end of the run, so a dead server does not slow each epoch."""
        self._unsent.append(call)
        if len(self._unsent) == 1 and not self._flush():
            log.warning("The run goes on, and keeps its results on disk.")

    def _flush(self) -> bool:
        try:
            while self._unsent:
                self._unsent[0]()
                self._unsent.pop(0)
        except Exception as error:
            log.warning("Lost the MLflow tracking store %s: %s", self.store, self.store.reason(error))
        return not self._unsent


def close_abandoned_runs(client: Any) -> None:
    """`kill -9` or a lost server leaves a run RUNNING; one on this host whose folder nobody holds has ended."""
    # Tidying up after others must never stop this command.
    with suppress(Exception):
        experiments = [experiment.experiment_id for experiment in client.search_experiments()]
        for run in client.search_runs(experiments, "attributes.status = 'RUNNING'"):
            folder = Path(run.data.tags.get("folder", ""))
            if run.data.tags.get("host") != socket.gethostname() or not folder.is_dir():
                continue
            # The status is read again, since the run may have finished since the search.
            if not RunFolder(folder).is_held() and client.get_run(run.info.run_id).info.status == "RUNNING":
                _close_abandoned(client, run.info.run_id, RunFolder(folder))


def _close_abandoned(client: Any, run_id: str, folder: RunFolder) -> None:
    from mlflow.entities import Metric

    if not folder.is_finished() or folder.read_state().run_id != run_id:
        client.set_terminated(run_id, "KILLED")
        return
    now, figures = int(time.time() * 1000), folder.read_outcome().figures
    client.log_batch(run_id, [Metric(_key(key), value, now, 0) for key, value in figures.items()])
    client.set_tag(run_id, INCOMPLETE, folder.upload_command)
    client.set_terminated(run_id, "FINISHED")


def _key(name: str) -> str:
    """MLflow refuses most punctuation in names."""
    return re.sub(r"[^\w\-./ ]", "_", name)[:250]
