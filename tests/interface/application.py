"""A user's Hydra application, which checks that xtreme leaves it as it was. A test runs it."""

import logging
import os
import random
import signal
import sys
from pathlib import Path

import hydra
import numpy as np
import torch
from hydra.core.hydra_config import HydraConfig
from omegaconf import OmegaConf

import xtreme


def state():
    root = logging.getLogger()
    return {
        "folder": Path.cwd(),
        "signals": [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
        "logging": (
            root.level,
            list(root.handlers),
            root.manager.disable,
            vars(logging.getLogger("xtreme"))["level"],
        ),
        "threads": torch.get_num_threads(),
        "denormals": sys.float_info.min / 2,
        "random": (random.getstate(), str(np.random.get_state()), torch.get_rng_state().tolist()),  # noqa: NPY002
        "environment": {name for name in os.environ if name.startswith(("MLFLOW", "PL_", "HYDRA"))},
        "hydra": (HydraConfig.get().job.name, hydra.version.getbase(), hydra.compose(overrides=["+a=1"]).a),
        "resolver": OmegaConf.create({"a": "${unique:}"}).a,
    }


@hydra.main(version_base="1.2")
def main(_):
    OmegaConf.register_new_resolver("unique", lambda: "mine")
    logging.getLogger().addHandler(logging.FileHandler("own.log", mode="w"))
    torch.set_num_threads(2)
    before = state()
    settings = {"data.history": "2d", "data.horizon": 12, "trainer.threads": 1, "evaluate": "validation"}
    # neuralforecast's constructors seed every generator.
    run = xtreme.train("nlinear", "gauge.csv:flow", budget="smoke", settings=settings)
    run.model.predict(xtreme.read("gauge.csv:flow"))
    assert not [name for name, now in state().items() if now != before[name]]
    logging.getLogger().warning("still open")
    assert "still open" in Path("own.log").read_text()


if __name__ == "__main__":
    main()
