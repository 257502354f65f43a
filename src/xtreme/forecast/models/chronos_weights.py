"""Chronos-2's network, from a folder or the Hugging Face hub. Only sizes and numbers are read, never code."""

import inspect
import json
import logging
from pathlib import Path
from typing import Any

from xtreme.data.checksum import sha256_of
from xtreme.errors import UserError, import_extra

log = logging.getLogger(__name__)

_FILES = ("config.json", "model.safetensors")


def load_network(weights: str) -> tuple[Any, str]:
    """The frozen `Chronos2Model`, and the SHA-256 of its weights."""
    chronos = import_extra("chronos.chronos2", "chronos")
    from safetensors.torch import load_file
    from transformers.initialization import no_init_weights

    config_file, weights_file = (_find(weights, name) for name in _FILES)
    # Not `from_pretrained`, which obeys keys that name code to fetch, and makes up any weights that are missing.
    arguments = inspect.signature(chronos.Chronos2CoreConfig.__init__).parameters
    sizes = {*arguments, "chronos_config"} - {"attn_implementation"}
    try:
        stored = json.loads(config_file.read_bytes())
        config = {key: stored[key] for key in sizes & stored.keys()} | {"dropout_rate": 0.0}
        with no_init_weights():
            network = chronos.Chronos2Model(chronos.Chronos2CoreConfig(**config))
        network.load_state_dict(load_file(weights_file), assign=True)
    except Exception as error:  # three libraries raise their own kinds, by where the files differ
        raise UserError(
            f"{config_file.parent} does not hold a whole Chronos-2 model ({_in_short(error)}). "
            "Fetch its files again, or set model.weights=amazon/chronos-2."
        ) from error
    return network.float().requires_grad_(False), sha256_of(weights_file)


def _find(weights: str, name: str) -> Path:
    folder = Path(weights).expanduser()
    if not folder.exists() and not folder.is_absolute() and weights.count("/") == 1 and weights[0] != ".":
        return _from_hub(weights, name)
    if not (folder / name).is_file():
        raise UserError(
            f"there is no {(folder / name).absolute()}. model.weights names a folder that holds "
            f"{' and '.join(_FILES)}, or a model on Hugging Face, such as amazon/chronos-2."
        )
    return folder / name


def _from_hub(model: str, name: str) -> Path:
    """A cached copy comes first: it needs no network, and does not change."""
    from huggingface_hub import hf_hub_download, try_to_load_from_cache

    try:
        if isinstance(cached := try_to_load_from_cache(model, name), str):
            return Path(cached)
        log.info("Downloading %s of %s from Hugging Face", name, model)
        return Path(hf_hub_download(model, name))
    except Exception as error:  # of the hub, of its HTTP client or of the disk
        raise UserError(
            f"{model} is no folder here, and could not be downloaded from Hugging Face ({_in_short(error)}). "
            f"Try again, or save its {' and '.join(_FILES)} in a folder and set model.weights=FOLDER."
        ) from error


def _in_short(error: Exception) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:120]}"
