"""A run's `model/`: its checkpoint as an MLflow model, with a signature, an example and its requirements."""

import json
import logging
import os
import platform
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import yaml
from packaging.requirements import Requirement

from xtreme.atomic import write_bytes, write_text
from xtreme.caveats import notice_log, warning_log
from xtreme.data.dataset import Dataset
from xtreme.durations import describe
from xtreme.operations.serving.endpoints import Endpoint, endpoint_of
from xtreme.runs.wheel import wheel
from xtreme.training.predictor import Predictor


def save_model(folder: Path, predictor: Predictor, dataset: Dataset) -> Path:
    """From `folder`'s model.ckpt, which holds `predictor`. The model appears whole or not at all.

    `mlflow.pyfunc.save_model` would write the same files, but takes seconds over the requirements.
    """
    with TemporaryDirectory(prefix=".partial-", dir=folder) as scratch:
        model = Path(scratch, "model")
        model.mkdir()
        try:
            os.link(folder / "model.ckpt", model / "model.ckpt")
        except OSError:  # a file system without hard links
            shutil.copyfile(folder / "model.ckpt", model / "model.ckpt")
        _write_description(model, predictor, dataset)
        _write_environment(model, type(predictor.model))
        if (folder / "model/MLmodel").exists():  # from before the run was stopped
            shutil.rmtree(folder / "model")
        return model.rename(folder / "model")


def _write_description(model: Path, predictor: Predictor, dataset: Dataset) -> None:
    from mlflow.models import Model

    endpoint, layout = endpoint_of(predictor), predictor.layout
    example = endpoint.example(dataset)
    with _without_remarks():
        signature = _signature(endpoint, endpoint.example_answer(example))
    split = example.astype(object).where(example.notna(), None).to_dict("split", index=False)
    write_text(model / "input_example.json", json.dumps(split))
    write_text(model / "serving_input_example.json", json.dumps({"dataframe_split": split}))
    description = Model(
        signature=signature,
        saved_input_example_info={
            "type": "dataframe",
            "pandas_orient": "split",
            "artifact_path": "input_example.json",
            "serving_input_path": "serving_input_example.json",
        },
        metadata={
            "trained_on": layout.label,
            "unit": layout.unit,
            "step": describe(layout.step),
            "history_steps": layout.history,
            "horizon_steps": layout.horizon,
        },
    )
    description.add_flavor(
        "python_function",
        loader_module="xtreme.service.model",
        data="model.ckpt",
        python_version=platform.python_version(),
        env={"conda": "conda.yaml", "virtualenv": "python_env.yaml"},
    ).save(str(model / "MLmodel"))


def _write_environment(model: Path, network: type) -> None:
    """pip reads a wheel's path from the working folder, but `--find-links` from the file that has that line."""
    python, pins, (version, packed) = platform.python_version(), _pins(network), wheel()
    own = ["--find-links .", f"xtreme=={version}"]
    virtualenv = {"python": python, "build_dependencies": ["pip"], "dependencies": ["-r requirements.txt"]}
    # In a Docker image, MLflow moves conda.yaml away from the model.
    pip = {"pip": [*pins, "--find-links /opt/ml/model", *own]}
    conda = {"channels": ["conda-forge"], "dependencies": [f"python={python}", "pip", pip]}
    write_bytes(model / f"xtreme-{version}-py3-none-any.whl", packed)
    write_text(model / f"xtreme-{version}.txt", "\n".join([*own, ""]))
    # With `=`, MLflow does not open that file, and so does not warn at each load that the versions differ.
    write_text(model / "requirements.txt", "\n".join([*pins, f"--requirement=xtreme-{version}.txt", ""]))
    write_text(model / "python_env.yaml", yaml.safe_dump(virtualenv))
    write_text(model / "conda.yaml", yaml.safe_dump({"name": "xtreme-model", **conda}))


def _signature(endpoint: Endpoint, answer: pd.DataFrame) -> Any:
    from mlflow.models import ModelSignature
    from mlflow.types.schema import AnyType, ColSpec, ParamSchema, ParamSpec, Schema

    # MLflow refuses times with a zone as `datetime`, and whole numbers as `double`. So the inputs are of any
    # type and optional here, and the predictor judges them as it does in Python.
    inputs = [ColSpec(AnyType(), name, required=False) for name in endpoint.columns()]
    kinds = {"M": "datetime", "f": "double", "i": "long", "b": "boolean"}
    outputs = [ColSpec(kinds.get(dtype.kind, "string"), name) for name, dtype in answer.dtypes.items()]
    parameters = [ParamSpec(name, *described) for name, described in endpoint.parameters.items()]
    return ModelSignature(
        Schema(inputs),
        Schema([*outputs, ColSpec("string", "doubts", required=False)]),
        ParamSchema(parameters) if parameters else None,
    )


def _pins(network: type) -> list[str]:
    """xtreme's own at their present versions. A model that needs an extra has a module named after it."""
    extra, pins = network.__module__.rpartition(".")[2], set()
    for requirement in map(Requirement, metadata.requires("xtreme") or []):
        if requirement.name != "xtreme" and (
            requirement.marker is None or requirement.marker.evaluate({"extra": extra})
        ):
            with suppress(metadata.PackageNotFoundError):
                # A local version, as in 2.13.0+cpu, is on no public index.
                pins.add(f"{requirement.name}=={metadata.version(requirement.name).partition('+')[0]}")
    return sorted(pins)


@contextmanager
def _without_remarks() -> Iterator[None]:
    """What is said about the example is no news about the run."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    with ExitStack() as stack:
        for logger in (warning_log, notice_log):
            logger.addFilter(drop)
            stack.callback(logger.removeFilter, drop)
        yield
