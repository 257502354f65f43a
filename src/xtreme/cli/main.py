"""`xtreme COMMAND`. Each command is imported only when it is asked for, so that help answers at once."""

import importlib
import os
import signal
import sys
from pathlib import Path

from xtreme import __version__
from xtreme.cli.process import Stopped, log_to_terminal, stopping_on_signals
from xtreme.errors import UserError, suggestion

COMMANDS = {
    "example": "write simulated files to try the other commands on",
    "train": "train a model, test it and track the run",
    "evaluate": "test a saved model on any data, and track the run",
    "predict": "forecast from a checkpoint and recent readings",
    "verify": "show how stored forecasts turned out, ours or anyone's",
    "generate": "draw synthetic windows from a checkpoint",
    "frequency": "return levels of a record, such as its 100-year flood",
    "inspect": "show how a file is read",
    "table": "compare the runs of a study in a table",
    "tune": "search for the settings with the best validation figure",
    "upload": "send a finished run's folder to MLflow",
    "list": "list the models, data sets and other choices",
    "ui": "open the tracked runs in MLflow",
}


def main(arguments: list[str] | None = None) -> None:
    command, *rest = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if command in ("-h", "--help"):
        listing = "\n".join(f"  {name:<10}{purpose}" for name, purpose in COMMANDS.items())
        print(f"usage: xtreme COMMAND [ARGUMENT ...]\n\n{listing}\n")
        print("Each command has --help. For completion by the Tab key, see: xtreme -sc --help")
        return
    if command == "--version":
        print(f"xtreme {__version__}")
        return

    if {"-sc", "--shell-completion"} & {command, *rest}:
        command, rest = "completion", [command, *rest]

    log_to_terminal()
    try:
        if command not in (*COMMANDS, "completion"):
            raise UserError(
                f"'{command}' is not a command.{suggestion(command, COMMANDS)} See xtreme --help."
            )
        with stopping_on_signals():
            importlib.import_module(f"xtreme.cli.{command}").main(rest)
    except UserError as error:
        sys.exit(f"error: {error}")
    except Stopped as stop:
        print(f"stopped by {signal.Signals(stop.number).name}", file=sys.stderr)
        sys.exit(128 + stop.number)
    except BrokenPipeError:
        # The reader has left, as `head` does; Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        if error.filename is None:
            raise
        # Such as a read-only folder, where Hydra makes a run's folder before any of our code is called.
        sys.exit(f"error: cannot use {Path(error.filename).absolute()}: {error.strerror}.")
