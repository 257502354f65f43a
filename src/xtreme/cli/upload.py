"""`xtreme upload`."""

import argparse
import logging
from pathlib import Path

from xtreme.cli.process import importing_the_stack
from xtreme.errors import UserError

log = logging.getLogger(__name__)


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(
        "xtreme upload",
        description="Send finished runs to the store that MLFLOW_TRACKING_URI names, by default the one in "
        "outputs/. A run that the store has is completed, and any other is added.",
    )
    parser.add_argument("folders", nargs="+", type=Path, metavar="RUN_DIR")
    folders = parser.parse_args(arguments).folders

    with importing_the_stack():
        from xtreme.runs.upload import upload_run

    failures = 0
    for folder in folders:
        try:
            print(f"{folder} is in MLflow as run {upload_run(folder)}")
        except UserError as error:
            if len(folders) == 1:
                raise
            log.warning("%s", error)
            failures += 1
    if failures:
        raise UserError(f"{failures} of {len(folders)} folders were not uploaded.")
