"""`scripts/pretrain`."""

import argparse
import logging
import sys
from pathlib import Path

import numpy as np
import torch

from pretraining import rivers
from pretraining.members import joined, train_blind, train_informed
from pretraining.mixture import Mixture
from xtreme.checkpoints.shipped import SIZES, WEIGHTS
from xtreme.checkpoints.tensors import save_tensors
from xtreme.errors import UserError

RIVERS, BLIND_STEPS, INFORMED_STEPS = 2400, 12_000, 4000


def main() -> None:
    parser = argparse.ArgumentParser(
        "scripts/pretrain", description="Rebuild the pretrained Crest's weights."
    )
    parser.add_argument("--output", type=Path, default=WEIGHTS, help="by default the package's own file")
    parser.add_argument("--share", type=float, default=1.0, help="of the rivers and the updates, for a trial")
    options = parser.parse_args()
    if not 0 < options.share <= 10:
        parser.error("--share must be above 0 and at most 10")
    if options.share != 1 and options.output == WEIGHTS:
        parser.error("a trial needs --output, so that it does not replace the package's weights")
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    torch.set_num_threads(1)  # the products are too small to share
    torch.set_flush_denormal(True)
    count, blind_steps, informed_steps = (
        int(np.ceil(options.share * each)) for each in (RIVERS, BLIND_STEPS, INFORMED_STEPS)
    )
    logging.info("Reading the gauged rivers, and simulating others.")
    mixture = Mixture([*rivers.below_a_day().values()], [*rivers.daily()], count, np.random.default_rng(0))
    members = []
    for seed in range(SIZES["members"]):
        blind = train_blind(mixture, blind_steps, seed)
        members.append((blind, train_informed(mixture, blind, informed_steps, seed)))
    save_tensors(options.output, "pretrained", {"state_dict": joined(members)})
    logging.info("Wrote %s", options.output)


if __name__ == "__main__":
    try:
        main()
    except UserError as error:
        sys.exit(f"error: {error}")
