"""The pretrained weights' place, and the name that asks for them. It imports nothing heavy."""

from pathlib import Path

PRETRAINED = "pretrained"
WEIGHTS = Path(__file__).with_name("pretrained.ckpt")


def names_pretrained(checkpoint: object) -> bool:
    """A user's own run or checkpoint of that name comes first."""
    own = Path(PRETRAINED)
    return checkpoint == PRETRAINED and not (own.is_file() or (own / "model.ckpt").is_file())
