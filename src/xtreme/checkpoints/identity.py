"""A short name that tells one set of weights from any other, for the archive and the network's page."""

from pathlib import Path

from torch import nn

from xtreme.checkpoints.shipped import PRETRAINED, WEIGHTS, names_pretrained
from xtreme.data.checksum import sha256_of


def identity_of(checkpoint: str, model: nn.Module) -> str:
    """The model's class and the start of its checkpoint's SHA-256, as in `Crest@3f2a9c01b7de`."""
    path = WEIGHTS if names_pretrained(checkpoint) else Path(checkpoint)
    digest = sha256_of(path / "model.ckpt" if path.is_dir() else path)
    return f"{PRETRAINED if path == WEIGHTS else type(model).__name__}@{digest[:12]}"
