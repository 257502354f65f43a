"""`data.covariates` of a named data set, which chooses among its upstream gauges."""

from collections.abc import Collection, Sequence

from xtreme.errors import UserError


def chosen_gauges(dataset: str, covariates: Sequence[str], available: Collection[str]) -> list[str]:
    for name in covariates:
        if name not in available:
            raise UserError(
                f"{dataset} has no upstream gauge '{name}'. It has: {', '.join(available) or 'none'}."
            )
    return list(dict.fromkeys(covariates))
