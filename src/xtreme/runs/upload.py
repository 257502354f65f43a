"""Send a finished run's folder to MLflow, after a store that refused it or went away, or to another store."""

from pathlib import Path

from xtreme.errors import UserError
from xtreme.runs import provenance
from xtreme.runs.folder import RunFolder
from xtreme.runs.spec import RunSpec
from xtreme.runs.store import Store
from xtreme.runs.tracking import Tracker


def upload_run(path: Path) -> str:
    """Complete the folder's MLflow run, or make a new one if the store has none. Gives its id."""
    folder = RunFolder(path)
    spec = RunSpec.of(folder.read_config())
    with folder.held():
        if not folder.is_finished():
            raise UserError(f"{path} has not finished. Continue it with: {folder.resume_command}")
        state, outcome = folder.read_state(), folder.read_outcome()
        tracker = Tracker(Store(), spec.study)
        if not outcome.tags and tracker.find(state.run_id) is None:
            raise UserError(
                f"{path} is from release 0.1.0, whose folders hold too little for a new MLflow run, and "
                f"{tracker.store} does not have its own. Set MLFLOW_TRACKING_URI to the store that has."
            )
        with tracker.completing(provenance.run_name(spec, label=state.label), folder.path, state.run_id):
            state.run_id = tracker.run_id
            folder.write_state(state)
            tracker.describe(provenance.parameters(spec) if outcome.tags else None, outcome.tags)
            tracker.log_outcome(outcome, folder.path)
    if not tracker.is_complete:
        raise UserError(f"{tracker.store} did not take all of {path}.")
    return tracker.run_id
