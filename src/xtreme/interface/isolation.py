"""Keeps a run from changing the program that called it."""

import logging
import os
import signal
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import torch
from omegaconf.basecontainer import BaseContainer

from xtreme.training.process import keeping_random_state


@contextmanager
def undisturbed() -> Iterator[None]:
    with keeping_random_state(), _own_signals(), _own_settings(), warnings.catch_warnings():
        yield


@contextmanager
def _own_signals() -> Iterator[None]:
    """Lightning answers Ctrl-C by ignoring further ones and exiting, and SIGTERM by exiting with 0."""
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    except SystemExit as stop:
        if isinstance(stop.__context__, KeyboardInterrupt):
            raise stop.__context__ from None
        if type(stop).__name__ == "SIGTERMException":
            raise SystemExit(128 + signal.SIGTERM) from None
        raise
    finally:
        for number, handler in handlers.items():
            if handler is not None and threading.current_thread() is threading.main_thread():
                signal.signal(number, handler)


@contextmanager
def _own_settings() -> Iterator[None]:
    """Those that a run sets in MLflow and OmegaConf, and those of the caller's torch that would change a run."""
    variables, resolvers, dtype = set(os.environ), dict(BaseContainer._resolvers), torch.get_default_dtype()
    mlflow = logging.getLogger("mlflow")
    level = mlflow.level
    torch.set_default_dtype(torch.float32)
    try:
        with torch.enable_grad():
            yield
    finally:
        torch.set_default_dtype(dtype)
        mlflow.setLevel(level)
        BaseContainer._resolvers.update(resolvers)
        for name in set(os.environ) - variables:
            if name.startswith("MLFLOW_"):
                del os.environ[name]
