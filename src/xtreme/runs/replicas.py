"""The further processes of `trainer=ddp`. They only train: the run's own process tracks, saves and tests."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import torch

from xtreme.errors import UserError
from xtreme.runs.folder import RunFolder
from xtreme.runs.parts import Parts
from xtreme.runs.spec import RunSpec
from xtreme.training.distributed import process_group
from xtreme.training.process import lent_to_training
from xtreme.training.threads import using_threads


@contextmanager
def replicas(parts: Parts, folder: RunFolder) -> Iterator[None]:
    processes = parts.processes()
    if processes == 1:
        yield
        return
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with TemporaryDirectory() as name, ExitStack() as stack:
        meeting, started = Path(name), {}
        for rank in range(1, processes):
            arguments = [folder.path, meeting, rank, torch.get_num_threads()]
            # In a session of their own, so that Ctrl-C reaches only the run, which then ends them.
            started[rank] = subprocess.Popen(
                [sys.executable, "-m", __name__, *map(str, arguments)],
                env=environment,
                start_new_session=True,
            )
            stack.enter_context(started[rank])
            stack.callback(started[rank].kill)
        # Joining the group cannot be interrupted, and would wait half an hour for a process that has died.
        while waiting := [each for rank, each in started.items() if not (meeting / str(rank)).exists()]:
            if any(each.poll() is not None for each in waiting):
                raise UserError("a process of trainer=ddp ended before training began. Its error is above.")
            time.sleep(0.1)
        (meeting / "go").touch()
        with process_group(meeting / "group", 0, processes, parts.hardware.device()):
            try:
                yield
            except BaseException:
                for each in started.values():  # before the group closes, or each would report its loss
                    each.kill()
                raise


def _train(folder: RunFolder, meeting: Path, rank: int, threads: int) -> None:
    run = os.getppid()
    spec = RunSpec.of(folder.read_config())
    parts, progress = Parts.of(spec, folder.path), folder.read_progress()
    (meeting / str(rank)).touch()
    while not (meeting / "go").exists():
        if os.getppid() != run:
            return
        time.sleep(0.1)
    tuned = spec.hardware.tune_process
    with (
        lent_to_training(tuned=tuned),
        using_threads(threads, making_way=tuned),
        process_group(meeting / "group", rank, parts.processes(), parts.hardware.device()),
    ):
        parts.fit(progress)


if __name__ == "__main__":
    try:
        _train(RunFolder(Path(sys.argv[1])), Path(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]))
    except UserError as error:
        sys.exit(f"error in process {sys.argv[3]}: {error}")
