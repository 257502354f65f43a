"""A run's data and model as MLflow's own entities, which fill the Dataset and Models columns of its UI."""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import Any


def dataset_input(parameters: Mapping[str, str], tags: Mapping[str, str]) -> Any:
    """Runs that read the same files have the same digest. Simulated data has no files, so its settings count."""
    from mlflow.entities import Dataset, DatasetInput, InputTag

    settings = {
        key: value for key, value in parameters.items() if key.startswith("data.") and value != "None"
    }
    checksums = json.loads(tags["data_checksums"])
    digest = hashlib.sha256(json.dumps(sorted(checksums.values()) or sorted(settings.items())).encode())
    source, profile = {"tags": settings}, {"sha256": checksums}
    dataset = Dataset(
        tags["data"][:500], digest.hexdigest()[:8], "code", json.dumps(source), profile=json.dumps(profile)
    )
    context = "evaluation" if tags.get("mlflow.source.name") == "xtreme evaluate" else "training"
    return DatasetInput(dataset, [InputTag("mlflow.data.context", context)])


def logged_model_id(client: Any, run_id: str) -> str:
    """Of the run's logged model, which is created, as yet without files, if the run has none."""
    from mlflow.entities import LoggedModelOutput

    run = client.get_run(run_id)
    if run.outputs and run.outputs.model_outputs:
        return run.outputs.model_outputs[0].model_id
    name = re.sub(r"[^\w-]+", "_", run.data.tags.get("model", "model"))
    settings = {key: value for key, value in run.data.params.items() if key.startswith("model.")}
    model = client.create_logged_model(run.info.experiment_id, name, run_id, params=settings)
    client.log_outputs(run_id, [LoggedModelOutput(model.model_id, 0)])
    return model.model_id
