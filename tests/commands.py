"""Runs xtreme's commands as real processes, forked from one that has already imported the stack."""

import multiprocessing
import os
import socket
import sys
import time
import uuid

_CONTEXT = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
multiprocessing.set_forkserver_preload(
    [
        "mlflow.store.tracking.sqlalchemy_store",
        "xtreme.cli.train",
        "xtreme.studies.tables.formats.page",
        "xtreme.runs.run",
        "xtreme.forecast.task",
    ]
)
_PATIENCE = 600  # seconds; only a hung process comes near it


def _run(arguments, folder, log, environment, before):
    from xtreme.cli.main import main

    output = os.open(log, os.O_WRONLY | os.O_CREAT)
    os.dup2(output, 1)
    os.dup2(output, 2)
    os.chdir(folder)
    os.environ.update(environment)
    if before:
        before()
    main(arguments)


class Command:
    def __init__(self, folder, *arguments, before=None, **environment):
        self.log = folder / f"{uuid.uuid4().hex}.log"
        self.process = _CONTEXT.Process(
            target=_run, args=(list(map(str, arguments)), folder, self.log, environment, before)
        )
        self.process.start()

    @property
    def output(self):
        return self.log.read_text(encoding="utf-8")

    def wait_for(self, path):
        deadline = time.monotonic() + _PATIENCE
        while not path.exists():
            assert self.process.is_alive() and time.monotonic() < deadline, self.output
            time.sleep(0.05)

    def exit_code(self):
        self.process.join(_PATIENCE)
        self.process.kill()
        return self.process.exitcode

    def succeeds(self):
        assert self.exit_code() == 0, self.output
        return self.output

    def fails(self):
        """The error line; a user's mistake has no traceback."""
        assert self.exit_code() == 1, self.output
        assert "Traceback" not in self.output
        last = self.output.splitlines()[-1]
        assert last.startswith("error: "), self.output
        return last


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
