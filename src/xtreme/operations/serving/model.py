"""The loader that every stored MLflow model names. Its path, and `_load_pyfunc`, are part of that format."""

import threading
from typing import Any

import pandas as pd
from mlflow.exceptions import MlflowException
from mlflow.protos.databricks_pb2 import INVALID_PARAMETER_VALUE

from xtreme.checkpoints.checkpoint import load_predictor
from xtreme.errors import UserError
from xtreme.operations.serving.endpoints import Endpoint, endpoint_of

# The server answers each request in a thread, and they would share torch's random numbers.
_ONE_AT_A_TIME = threading.Lock()


class Refused(MlflowException, UserError):
    """MLflow's server passes on the message of its own errors only."""


class ServedModel:
    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint

    def predict(self, frame: pd.DataFrame, params: dict[str, Any] | None = None) -> pd.DataFrame:
        try:
            with _ONE_AT_A_TIME:
                table = self.endpoint.answer(frame, params or {})
        except UserError as error:
            raise Refused(str(error), INVALID_PARAMETER_VALUE) from None
        # `attrs` do not survive JSON, and a doubtful answer must not pass for a sound one.
        if doubts := table.attrs.get("warnings"):
            table["doubts"] = " ".join(doubts)
        return table


def _load_pyfunc(checkpoint: str) -> ServedModel:
    # Whoever loads an MLflow model already runs the code that it names.
    return ServedModel(endpoint_of(load_predictor(checkpoint, trust=True)))
