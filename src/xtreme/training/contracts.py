"""Holding a user's own model, loss or sampler to its contract, so that a breach gets one line."""

import inspect
import sysconfig
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from xtreme.errors import UserError
from xtreme.training.capabilities import Capabilities
from xtreme.training.phases import Terms

_LIBRARIES = ("xtreme", "torch", "pytorch_lightning", "lightning_fabric")
_NOT_A_USERS = (str(Path(__file__).parents[1]), *map(sysconfig.get_path, ("stdlib", "purelib")), "<")


def is_users(part: object) -> bool:
    """Whether this object, class or function comes from outside xtreme, torch and Lightning."""
    return str(getattr(part, "__module__", "")).partition(".")[0] not in _LIBRARIES


def name_of(part: object) -> str:
    return str(getattr(part, "__name__", type(part).__name__))


def shown(value: object) -> str:
    """Such as `a Tensor of the shape (2, 12)`, for a message."""
    shape = getattr(value, "shape", None)
    kind = "None" if value is None else f"a {type(value).__name__}"
    return kind if shape is None else f"{kind} of the shape {tuple(shape)}"


@contextmanager
def blaming(role: str, part: object, contract: str = "") -> Iterator[None]:
    """An exception in a part that is not xtreme's own becomes one line, with the place in the user's file."""
    try:
        yield
    except Exception as error:
        is_ours = str(getattr(part, "__module__", "")).startswith("xtreme.")
        # Hardware.in_use has better advice on memory.
        if is_ours or isinstance(error, UserError | torch.OutOfMemoryError) or "allocate" in str(error):
            raise
        frames = traceback.extract_tb(error.__traceback__)
        own = [each for each in frames if not each.filename.startswith(_NOT_A_USERS)]
        place = f" in line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
        reason = f"{type(error).__name__}: {str(error).strip()}".splitlines()[0].rstrip(".: ")
        raise UserError(f"the {role} {name_of(part)} failed{place} ({reason}). {contract}".strip()) from error


@contextmanager
def blaming_whichever(roles: Mapping[str, type]) -> Iterator[None]:
    """As `blaming`, around code that calls many parts. `roles` has the base class of each kind."""
    try:
        yield
    except Exception as error:
        for frame, _ in traceback.walk_tb(error.__traceback__):
            part = frame.f_locals.get("self")
            for role, kind in roles.items():
                if isinstance(part, kind) and is_users(part):
                    with blaming(role, part):
                        raise
        raise


def require_method(role: str, part: object, method: str, *arguments: str) -> None:
    """Refuse a part whose `method` is missing, or cannot be called with these arguments."""
    wanted, found = f"{method}({', '.join(['self', *arguments])})", getattr(part, method, None)
    if not callable(found) or name_of(found) == "_forward_unimplemented":
        raise UserError(f"the {role} {name_of(part)} has no method {wanted}. Add it.")
    try:
        inspect.signature(found).bind(*arguments)
    except TypeError:
        taken = ", ".join(["self", *inspect.signature(found).parameters])
        raise UserError(
            f"the {role} {name_of(part)} has {method}({taken}), and is called as {wanted}."
        ) from None


def require_loss(loss: object, *arguments: str) -> None:
    require_method("loss", loss, "forward" if isinstance(loss, nn.Module) else "__call__", *arguments)


def require_model(model: object) -> None:
    if not isinstance(model, nn.Module):
        raise UserError(f"the model {name_of(model)} is not a torch.nn.Module. Derive it from that class.")
    if isinstance(declared := getattr(model, "capabilities", None), dict):
        raise UserError(
            f"the model {name_of(model)} has capabilities={declared}. "
            f"Declare them as {Capabilities.__module__}.Capabilities(...)."
        )


def as_terms(returned: Any, loss: object) -> Terms:
    """What a loss returned, as named scalars. A lone scalar is named `loss`."""
    terms = returned if isinstance(returned, Mapping) and returned else {"loss": returned}
    for value in terms.values():
        if not isinstance(value, Tensor) or value.ndim:
            raise UserError(
                f"the loss {name_of(loss)} returned {shown(value)}. It must return a scalar tensor, "
                "or a dict of them by name, such as {'mse': errors.square().mean()}."
            )
    return dict(terms)
