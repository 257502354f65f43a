"""The pretrained weights' place and sizes, and the name that asks for them. It imports nothing heavy."""

from pathlib import Path

PRETRAINED = "pretrained"
WEIGHTS = Path(__file__).with_name("pretrained.ckpt")
TARGET = "xtreme.forecast.models.crest.pretrained.model.PretrainedCrest"
SIZES = {"members": 3, "width": 128, "depth": 3, "response_width": 48}


def names_pretrained(checkpoint: object) -> bool:
    """A user's own run or checkpoint of that name comes first."""
    own = Path(PRETRAINED)
    return checkpoint == PRETRAINED and not (own.is_file() or (own / "model.ckpt").is_file())
