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
from xtreme.runs.folder import RunFolder
from xtreme.runs.store import Store

log = logging.getLogger(__name__)


class Abandoned(Exception):
    """Ends a run that is not worth finishing. It has not failed."""


class Tracker:
    def __init__(self, store: Store, experiment: str) -> None:
        self.store = store
        self.client = store.client()
        self.experiment_id = store.experiment_id(self.client, experiment)
        self.run_id = ""
        self._epochs_logged = 0
        self._unsent: list[Callable[[], None]] = []

    @contextmanager
    def running(self, name: str, folder: Path, run_id: str | None = None) -> Iterator[None]:
        """Start a run, or reopen `run_id`, and end it as FINISHED, FAILED or KILLED."""
        self._open(name, folder, run_id)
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
            self._unsent.append(lambda: self.client.set_terminated(self.run_id, status))
            if not self._flush():
                log.warning("MLflow's record of this run is incomplete. What it produced is in %s.", folder)

    def describe(
        self, parameters: Mapping[str, Any] | None = None, tags: Mapping[str, Any] | None = None
    ) -> None:
        from mlflow.entities import Param, RunTag

        self._log_batch(
            params=[Param(_key(key), str(value)[:6000]) for key, value in (parameters or {}).items()],
            tags=[RunTag(_key(key), str(value)) for key, value in (tags or {}).items()],
        )

    def log_figures(self, figures: Mapping[str, float], step: int = 0) -> None:
        from mlflow.entities import Metric

        now = int(time.time() * 1000)
        self._log_batch(metrics=[Metric(_key(key), value, now, step) for key, value in figures.items()])

    def log_curves(self, curves: list[dict[str, float]]) -> None:
        """Log the epochs that MLflow does not have yet."""
        for epoch in range(self._epochs_logged + 1, len(curves) + 1):
            self.log_figures({**curves[epoch - 1], "epoch": epoch}, step=epoch)
        self._epochs_logged = len(curves)

    def copy_figures(self, run: Any) -> None:
        """Another run's, with the whole of each curve."""
        from mlflow.entities import Metric

        metrics = [Metric(key, value, run.info.end_time, 0) for key, value in run.data.metrics.items()]
        curves = [each.key for each in metrics if "/" in each.key or each.key == "epoch"]
        points = [point for key in curves for point in self.client.get_metric_history(run.info.run_id, key)]
        self._log_batch(metrics=[*(each for each in metrics if each.key not in curves), *points])

    def log_files(self, paths: Iterable[Path]) -> None:
        def upload() -> None:
            for path in paths:
                self.client.log_artifact(self.run_id, str(path))

        self._send(upload)

    def _open(self, name: str, folder: Path, run_id: str | None) -> None:
        where = {"folder": str(folder), "host": socket.gethostname()}
        try:
            if run_id is None:
                self.run_id = self.client.create_run(
                    self.experiment_id, tags=where, run_name=name
                ).info.run_id
                return
            self.run_id, earlier = run_id, self.client.get_run(run_id).data
            self._epochs_logged = int(earlier.metrics.get("epoch", 0))
            self.describe(tags=where)
            self.client.update_run(run_id, status="RUNNING")
            if "error" in earlier.tags:
                self.client.delete_tag(run_id, "error")
        except Exception as error:
            advice = (
                " Resume from where the run was started, with the same MLFLOW_TRACKING_URI." if run_id else ""
            )
            raise UserError(
                f"the MLflow store {self.store} refused the run: {self.store.reason(error)}.{advice}"
            ) from error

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
    """`kill -9` leaves a run RUNNING; one on this host whose folder nobody holds is dead."""
    # Tidying up after others must never stop this command.
    with suppress(Exception):
        experiments = [experiment.experiment_id for experiment in client.search_experiments()]
        for run in client.search_runs(experiments, "attributes.status = 'RUNNING'"):
            folder = Path(run.data.tags.get("folder", ""))
            if run.data.tags.get("host") != socket.gethostname() or not folder.is_dir():
                continue
            # The status is read again, since the run may have finished since the search.
            if not RunFolder(folder).is_held() and client.get_run(run.info.run_id).info.status == "RUNNING":
                client.set_terminated(run.info.run_id, "KILLED")


def _key(name: str) -> str:
    """MLflow refuses most punctuation in names."""
    return re.sub(r"[^\w\-./ ]", "_", name)[:250]
