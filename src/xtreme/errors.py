"""Errors that a user can put right. Commands print them in a line, with no traceback."""

import importlib
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from types import ModuleType


class UserError(Exception):
    """A mistake that the user can put right. Its message says what was found and what to do about it."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest of `known`; empty if none is near."""
    nearest = get_close_matches(word, list(known), n=1)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""


def some_of(names: Sequence[str], most: int = 10) -> str:
    """The first few, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UserError(
            f"this needs {module.partition('.')[0]}, which did not import ({error}). "
            f"Install it from xtreme's folder with: pip install -e '.[{extra}]'"
        ) from error
