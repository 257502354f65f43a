"""Whether the published FIDE's GEV term helps: `python -m benchmarks.gev_term data=ar1 [key=value ...]`.

Each seed trains with and without the term, from the same weights and on the same batches, and is given the same
peaks. The interval is Student's, over the seeds' differences. `xtreme table` has none for generation.
"""

import argparse

import pandas as pd
from scipy.stats import ttest_rel

import xtreme

_FIGURES = ["ks_maxima", "js_maxima", "crps_maxima", "maximum_error", "js_all", "lag1_error"]


def figures(data: str, seeds: int, settings: dict[str, str]) -> pd.DataFrame:
    quiet = {"study": "fide/gev_term", "plots": False, "trainer.progress_bar": False}
    runs = (
        xtreme.train("fide", data, budget="quick", recipe="published", seed=seed, settings=quiet | settings)
        for seed in range(seeds)
    )
    return pd.DataFrame([run.metrics for run in runs])[_FIGURES]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="*", metavar="key=value")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    settings = dict(each.split("=", 1) for each in arguments.settings)
    data = settings.pop("data", "ar1")
    with_term = figures(data, arguments.seeds, settings)
    without = figures(data, arguments.seeds, settings | {"loss.gev_weight": "0"})
    lower, upper = ttest_rel(with_term, without).confidence_interval(0.95)
    table = pd.DataFrame({"with": with_term.mean(), "without": without.mean()})
    table = table.assign(difference=table["with"] - table["without"], lower=lower, upper=upper)
    print(table.to_string(float_format="{:.4f}".format))


if __name__ == "__main__":
    main()
