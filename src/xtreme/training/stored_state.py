"""The state of an optimiser, a scheduler or a callback, in a form that loads with `weights_only=True`."""

import io
from typing import Any

import torch

from xtreme.training.contracts import is_users

_PICKLED = "pickled_state"


def state_of(part: Any) -> dict[str, Any]:
    """A user's class may keep anything, such as NumPy's numbers, so its state is stored as bytes."""
    if not is_users(part):
        return dict(part.state_dict())
    torch.save(part.state_dict(), buffer := io.BytesIO())
    return {_PICKLED: torch.frombuffer(bytearray(buffer.getvalue()), dtype=torch.uint8)}


def restore(part: Any, state: dict[str, Any]) -> None:
    # Bytes are unpickled only for a user's class, and a stored run that names one needs trust=true.
    if is_users(part) and _PICKLED in state:
        state = torch.load(io.BytesIO(state[_PICKLED].numpy().tobytes()), "cpu", weights_only=False)
    if state:
        part.load_state_dict(state)
