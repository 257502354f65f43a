"""A network of Chronos-2's class with a few thousand random weights, so that no test downloads the real one."""

import functools
import tempfile

import torch


def save_tiny_chronos(folder, seed=0):
    from chronos.chronos2 import Chronos2CoreConfig, Chronos2Model

    patches = {
        "input_patch_size": 16,
        "input_patch_stride": 16,
        "output_patch_size": 16,
        "max_output_patches": 20,
    }
    usual = {
        "context_length": 512,
        "quantiles": [0.01, *(twentieths / 20 for twentieths in range(1, 20)), 0.99],
        "use_reg_token": True,
        "use_arcsinh": True,
    }
    sizes = {"d_model": 16, "d_kv": 8, "d_ff": 16, "num_layers": 1, "num_heads": 2, "initializer_factor": 0.3}
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        config = Chronos2CoreConfig(**sizes, chronos_config=patches | usual)
        Chronos2Model(config).save_pretrained(folder)
    return folder


def fill_hub_cache(cache):
    """Puts it where a download of amazon/chronos-2 would be, for HF_HUB_CACHE=`cache`."""
    model, revision = cache / "models--amazon--chronos-2", "0" * 40
    (model / "refs").mkdir(parents=True)
    (model / "refs/main").write_text(revision)
    return save_tiny_chronos(model / "snapshots" / revision)


@functools.cache
def _kept_until_exit():
    folder = tempfile.TemporaryDirectory()
    save_tiny_chronos(folder.name)
    return folder


def tiny_chronos():
    return _kept_until_exit().name
