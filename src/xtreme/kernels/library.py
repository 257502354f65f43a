"""Compiles the kernels for this CPU on first use, and keeps the result in the user's cache."""

import ctypes
import hashlib
import logging
import os
import shlex
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pooch
from torch import Tensor

from xtreme.atomic import atomic_path
from xtreme.errors import UserError

log = logging.getLogger(__name__)

_PROGRAM = Path(__file__).with_name("lstm.cpp")
# -fopenmp binds to the OpenMP runtime that torch has loaded, so both use the same threads.
_FLAGS = ("-std=c++17", "-O2", "-march=native", "-ffp-contract=fast", "-fopenmp", "-shared", "-fPIC")


@cache
def library() -> ctypes.CDLL | None:
    """None where the kernels cannot be had; torch's own layers then do the work."""
    if sys.platform != "linux":
        return None
    compiler = [*shlex.split(os.environ.get("CXX") or "c++"), *_FLAGS]
    try:
        try:
            return _load(compiler, Path(pooch.os_cache("xtreme")) / "kernels")
        except (OSError, UserError):  # the cache is read-only, or its file is damaged
            with TemporaryDirectory() as folder:
                return _load(compiler, Path(folder))
    except (OSError, UserError, subprocess.CalledProcessError) as error:
        cause = getattr(error, "stderr", "").strip().partition("\n")[0] or error
        log.warning(
            "Training with torch's slower LSTM, since the fast one did not compile (%s). "
            "Install g++, or set trainer.kernels=torch to skip the attempt.",
            cause,
        )
        return None


def address(tensor: Tensor | None) -> ctypes.c_void_p:
    return ctypes.c_void_p(None if tensor is None else tensor.data_ptr())


def _load(compiler: list[str], folder: Path) -> ctypes.CDLL:
    # The compiler's macros name its version and this CPU's instructions: a cluster's nodes may share the cache.
    macros = sorted(_run(*compiler, "-dM", "-E", "-x", "c++", os.devnull).splitlines())
    texts = [path.read_bytes() for path in (_PROGRAM, *sorted(_PROGRAM.parent.glob("*.h")))]
    path = folder / f"{hashlib.sha256(repr([compiler, macros, texts]).encode()).hexdigest()[:16]}.so"
    if not path.exists():
        with atomic_path(path) as scratch:
            _run(*compiler, str(_PROGRAM), "-o", str(scratch))
    return ctypes.CDLL(str(path))


def _run(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True, errors="replace").stdout
