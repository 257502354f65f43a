"""Leaves SIGTERM to a program that handles it."""

import signal
import threading
from typing import Any

from pytorch_lightning import Callback


class KeepSigtermHandler(Callback):
    """Lightning adds a handler that exits after the batch, which would end a job before submitit requeues it."""

    def __init__(self) -> None:
        self._handler = signal.getsignal(signal.SIGTERM)

    def on_train_start(self, *_: Any) -> None:
        if callable(self._handler) and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, self._handler)
