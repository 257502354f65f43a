"""What runs must have in common before their figures may stand in one table."""

import json
from collections.abc import Iterable

from xtreme.errors import UserError
from xtreme.runs.settings import LEVELS_CHECKSUM
from xtreme.shell import command_line
from xtreme.studies.tables.runs import TrackedRun

SPLIT_SETTINGS = (
    "data.training_start",
    "data.training_end",
    "data.validation_start",
    "data.test_start",
    "data.test_end",
    "data.split_by",
    "data.test_gauges",
    "data.months",
    "task.validation",
    "task.random_split",
)
_OF_A_TABLE = ("budget", "task", "evaluated_on")
# The tag `split` holds the two dates as they were understood, however they were written.
_OF_A_DATA_SET = (
    "split",
    *(key for key in SPLIT_SETTINGS if key not in ("data.validation_start", "data.test_start")),
    "data.seed",
    "data.shuffled_blocks",
    "data.horizon",
    "task.extreme",
    "task.short",
)


def refuse_mixed_table(runs: list[TrackedRun]) -> None:
    _refuse_differences(runs, _OF_A_TABLE, "these runs")


def refuse_mixed_data(runs: list[TrackedRun], newest: list[TrackedRun]) -> None:
    """Of runs on one data set. One may read a file more than another, such as rain, but no other file."""
    name = runs[0].data
    checksums = [set(json.loads(run.tags.get("data_checksums", "{}")).values()) for run in newest]
    if not any(all(own <= other for other in checksums) for own in checksums) or not _files_agree(newest):
        raise UserError(
            f"the runs on {name} read data with different checksums. If they are different data sets, train "
            "each with its own data.name=NAME; if the data has changed, train the older runs again."
        )
    # Among the older runs too, unless their data has been replaced: a run on another split repeats nothing.
    current = {run.tags.get("data_checksums") for run in newest}
    on_this_data = [run for run in runs if run.tags.get("data_checksums") in current]
    _refuse_differences(on_this_data, _OF_A_DATA_SET, f"the runs on {name}")
    # A whole test can be scored again on a subset, but two subsets have next to no window in common.
    subsets = [run for run in on_this_data if run.is_subset]
    _refuse_differences(subsets, ["task.test_windows"], f"the runs on {name}")


def refuse_mixed_floods(runs: list[TrackedRun]) -> None:
    """Of runs on one data set, in a table that shows figures of floods."""
    _refuse_differences(runs, ["task.flood_level", LEVELS_CHECKSUM], f"the runs on {runs[0].data}")


def _files_agree(runs: list[TrackedRun]) -> bool:
    files = {item for run in runs for item in json.loads(run.tags.get("data_checksums", "{}")).items()}
    return len(files) == len(dict(files))


def _refuse_differences(runs: list[TrackedRun], keys: Iterable[str], subject: str) -> None:
    for key in keys:
        # `about 3d` is `3d` wherever the grid allows that.
        values = list(dict.fromkeys((run.setting(key) or "None").removeprefix("about ") for run in runs))
        if len(values) > 1:
            option = (
                f"--budget {values[-1]}"
                if key == "budget"
                else command_line("--where", f"{key}={values[-1]}")
            )
            raise UserError(
                f"{subject} differ in {key} ({'; '.join(values)}), and cannot share a table. "
                f"Choose one, as with {option}."
            )
