"""A run's folder: who holds it, and what lets a stopped run go on."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

import yaml
from filelock import FileLock, Timeout

from xtreme.atomic import write_text
from xtreme.checkpoints.building import refuse_foreign_code
from xtreme.checkpoints.checkpoint import FORMAT_VERSION, load_tensors, save_tensors
from xtreme.errors import UserError
from xtreme.shell import command_line
from xtreme.training.progress import Progress

RESULTS = ("model.ckpt", "predictions.parquet", "report.html", "metrics.json")


@dataclass
class RunState:
    """`run.json`: what ties a folder to its MLflow run and to its data."""

    working_directory: str  # which relative paths in the config start from
    run_id: str | None = None
    checksums: dict[str, str] = field(default_factory=dict)
    format_version: int = FORMAT_VERSION
    label: str = ""  # what sets the run apart in its sweep; its name in MLflow begins with it


@dataclass(frozen=True)
class Outcome:
    """`mlflow.json`: what a finished run sends to MLflow beside its settings, kept to be sent again."""

    tags: dict[str, str]
    figures: dict[str, float]
    curves: list[dict[str, float]]
    files: list[str]  # within the folder


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.resolve()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep other runs out. The system frees the lock however this process ends."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            # A short wait, since another run may be asking `is_held` at this moment.
            held = self._lock().acquire(timeout=1)
        except Timeout:
            raise UserError(f"another run is using {self.path}. Choose another hydra.run.dir.") from None
        except OSError as error:
            raise UserError(f"could not write to {self.path}: {error.strerror}.") from error
        with held:
            for left_by_a_kill in self.path.glob(".partial-*"):
                shutil.rmtree(left_by_a_kill) if left_by_a_kill.is_dir() else left_by_a_kill.unlink()
            yield

    def is_held(self) -> bool:
        try:
            with self._lock().acquire(timeout=0):
                return False
        except (Timeout, OSError):
            return True

    def is_finished(self) -> bool:
        return (self.path / "metrics.json").exists() and not (self.path / "resume.ckpt").exists()

    def refuse_if_used(self) -> None:
        if any((self.path / name).exists() for name in (*RESULTS, "resume.ckpt", "model/MLmodel")):
            go_on = "" if self.is_finished() else f", or continue that run with resume={self.path}"
            raise UserError(f"{self.path} already holds a run. Choose another hydra.run.dir{go_on}.")

    def write_config(self, config: dict[str, Any]) -> None:
        write_text(self.path / "config.yaml", yaml.safe_dump(config, sort_keys=False, allow_unicode=True))

    def read_config(self) -> dict[str, Any]:
        try:
            return dict(yaml.safe_load((self.path / "config.yaml").read_bytes()))
        except (OSError, yaml.YAMLError, TypeError, ValueError) as error:
            raise UserError(f"{self.path} is not a run's folder: it has no readable config.yaml.") from error

    def write_state(self, state: RunState) -> None:
        write_text(self.path / "run.json", json.dumps(asdict(state), indent=2))

    def read_state(self) -> RunState:
        try:
            return RunState(**json.loads((self.path / "run.json").read_bytes()))
        except (OSError, ValueError, TypeError) as error:
            raise UserError(f"{self.path} has no readable run.json. Start the run again.") from error

    def write_outcome(self, outcome: Outcome) -> None:
        write_text(self.path / "mlflow.json", json.dumps(asdict(outcome), indent=2))

    def read_outcome(self) -> Outcome:
        """Release 0.1.0 kept only the figures and the files."""
        try:
            if (self.path / "mlflow.json").exists():
                return Outcome(**json.loads((self.path / "mlflow.json").read_bytes()))
            files = [name for name in ("config.yaml", *RESULTS, "encoder.pt") if (self.path / name).exists()]
            return Outcome({}, json.loads((self.path / "metrics.json").read_bytes()), [], files)
        except (OSError, ValueError, TypeError) as error:
            raise UserError(f"{self.path} has no readable mlflow.json or metrics.json.") from error

    def write_progress(self, progress: Progress) -> None:
        save_tensors(self.path / "resume.ckpt", "resume", vars(progress))

    def read_progress(self) -> Progress:
        """From the beginning, where no epoch had finished."""
        if not (self.path / "resume.ckpt").exists():
            return Progress()
        content = load_tensors(self.path / "resume.ckpt", "resume")
        return Progress(
            **{each.name: content[each.name] for each in fields(Progress) if each.name in content}
        )

    def keep_unfinished(self) -> None:
        """Until `drop_progress`, even if the model has no epochs: a run that is stopped before MLflow has its
        results must not pass for finished."""
        if not (self.path / "resume.ckpt").exists():
            self.write_progress(Progress())

    def drop_progress(self) -> None:
        (self.path / "resume.ckpt").unlink(missing_ok=True)

    @property
    def resume_command(self) -> str:
        return command_line("xtreme", "train", f"resume={self.path}")

    def own_resume_command(self, config: dict[str, Any]) -> str:
        """For the user who has just started the run with `config`, and so trusts any class that it names."""
        try:
            refuse_foreign_code(config, str(self.path))
        except UserError:
            return f"{self.resume_command} trust=true"
        return self.resume_command

    @property
    def upload_command(self) -> str:
        return command_line("xtreme", "upload", str(self.path))

    def _lock(self) -> FileLock:
        return FileLock(self.path / ".lock")
