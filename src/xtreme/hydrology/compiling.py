"""Loops over time, compiled by numba. Only what simulates a catchment imports this, and waits for it."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """The machine code is kept on disk, where some folder can be written to."""
    options = {"error_model": "numpy", "nogil": True}  # Python's check for a zero divisor prevents SIMD
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**options)(function))
