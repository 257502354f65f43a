"""`scripts/pretrain`."""

import argparse
import logging
import sys
from pathlib import Path

import numpy as np
import torch

from pretraining import rivers
from pretraining.members import blind_member, joined, train_blind, train_runoff
from pretraining.mixture import Mixture
from xtreme.checkpoints.shipped import WEIGHTS
from xtreme.checkpoints.tensors import load_tensors, save_tensors
from xtreme.errors import UserError
from xtreme.forecast.models.crest.starting import SIZES
from xtreme.training.process import lent_to_training

RIVERS, BLIND_STEPS, RUNOFF_STEPS = 2400, 12_000, 6000


def main() -> None:
    parser = argparse.ArgumentParser(
        "scripts/pretrain", description="Rebuild the pretrained Crest's weights."
    )
    parser.add_argument("--output", type=Path, default=WEIGHTS, help="by default the package's own file")
    parser.add_argument("--share", type=float, default=1.0, help="of the rivers and the updates, for a trial")
    parser.add_argument(
        "--resume",
        action="store_true",
        help="keep the networks of the past that the output holds, and train the rest",
    )
    options = parser.parse_args()
    if not 0 < options.share <= 10:
        parser.error("--share must be above 0 and at most 10")
    if options.share != 1 and options.output == WEIGHTS:
        parser.error("a trial needs --output, so that it does not replace the package's weights")
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    torch.set_num_threads(1)  # the products are too small to share
    count, blind_steps, runoff_steps = (
        int(np.ceil(options.share * each)) for each in (RIVERS, BLIND_STEPS, RUNOFF_STEPS)
    )
    weights = load_tensors(options.output, "pretrained")["state_dict"] if options.resume else {}
    logging.info("Reading the gauged rivers, and simulating others.")
    mixture = Mixture([*rivers.below_a_day().values()], [*rivers.daily()], count, np.random.default_rng(0))
    seeds = range(SIZES["members"])
    with lent_to_training(tuned=True):
        if not options.resume:
            weights = joined("blind", [train_blind(mixture, blind_steps, seed) for seed in seeds])
            save_tensors(options.output, "pretrained", {"state_dict": weights})
        runoff = [train_runoff(mixture, blind_member(weights, seed), runoff_steps, seed) for seed in seeds]
    save_tensors(options.output, "pretrained", {"state_dict": weights | joined("runoff", runoff)})
    logging.info("Wrote %s", options.output)


if __name__ == "__main__":
    try:
        main()
    except UserError as error:
        sys.exit(f"error: {error}")
