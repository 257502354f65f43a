"""Runs the chosen works, and prints or writes their ratios."""

import argparse
import json
import multiprocessing
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks import (
    commands,
    ensembles,
    fine_tuning,
    forecasting,
    gauges,
    gpu_memory,
    operations,
    overhead,
    peer,
    reading,
    sampling,
    steps,
    whole_runs,
)
from benchmarks.results import Result
from xtreme.atomic import write_text
from xtreme.errors import UserError

WORKS: dict[str, Callable[[int], Iterator[Result]]] = {
    "busy": whole_runs.under_load,
    "run": whole_runs.against_plain,
    "steps": steps.small,
    "paper": steps.paper,
    "rolling": forecasting.measure,
    "fide": sampling.measure,
    "overhead": overhead.measure,
    "reading": reading.measure,
    "commands": commands.measure,
    "predict": commands.predict,
    "fine-tuning": fine_tuning.measure,
    "ensembles": ensembles.measure,
    "gauges": gauges.measure,
    "archive": operations.archive,
    "page": operations.page,
    "memory": gpu_memory.estimate,
    "peer": peer.measure,
}


def main() -> int:
    parser = argparse.ArgumentParser(
        "scripts/benchmark", description="Time each pair of works in alternation."
    )
    parser.add_argument("works", nargs="*", metavar="WORK", help=f"{', '.join(WORKS)} (default: all)")
    parser.add_argument(
        "--rounds", type=int, default=5, help="of each pair; slow ones take fewer (default: 5)"
    )
    parser.add_argument("--json", type=Path, metavar="FILE", help="write the results there, too")
    options = parser.parse_args()
    if unknown := [name for name in options.works if name not in WORKS]:
        parser.error(f"there is no work '{unknown[0]}'. Choose from: {', '.join(WORKS)}.")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1.")

    multiprocessing.set_forkserver_preload(["benchmarks.stack"])
    results: list[Result] = []
    failed = False

    def save() -> None:
        if options.json:
            write_text(options.json, json.dumps([each.to_plain() for each in results], indent=2) + "\n")

    save()  # a path that cannot be written should show now, and not in an hour
    for name in options.works or WORKS:
        try:
            for result in WORKS[name](options.rounds):
                print(result, flush=True)
                results.append(result)
                save()
        except UserError as error:
            print(f"error: '{name}' was not measured: {error}", file=sys.stderr)
            failed = True
    verdicts = [each.met for each in results if each.met is not None]
    print(f"{sum(verdicts)} of {len(verdicts)} targets met.")
    return int(failed)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except UserError as error:
        sys.exit(f"error: {error}")
