"""`xtreme tune`."""

import argparse
from pathlib import Path
from typing import Any

from xtreme.cli.process import importing_the_stack
from xtreme.errors import UserError, import_extra, suggestion
from xtreme.runs.configs import compose_run, config_folders
from xtreme.runs.mistakes import quote_values
from xtreme.runs.settings import key_of
from xtreme.shell import command_line
from xtreme.studies.tuning.space import Space


def main(arguments: list[str]) -> None:
    options = _parser().parse_intermixed_args(arguments)
    if options.trials < 1:
        raise UserError("--trials must be at least 1.")
    fixed = quote_values(options.overrides)
    for override in fixed:
        if key_of(override) in ("evaluate", "experiment", "resume"):
            raise UserError(
                f"xtreme tune takes no {key_of(override)}=: each trial is one run, on validation."
            )
    base = compose_run(fixed)
    model, budget = base["choices"]["model"], base["budget"]["name"]
    space = Space.read(_space_file(options.space, model), without=[key_of(each) for each in fixed])
    named = any(key_of(each) == "study" for each in fixed)
    name = str(base["study"]) if named else f"tune/{model}/{base['data']['name']}/{budget}"
    fixed = [*(each for each in fixed if key_of(each) not in ("study", "budget")), f"budget={budget}"]

    def trial_config(chosen: list[str]) -> dict[str, Any]:
        return compose_run([*fixed, *chosen, "evaluate=validation"]) | {"study": name}

    import_extra("optuna", "tune")
    with importing_the_stack():
        from xtreme.runs.spec import RunSpec
        from xtreme.studies.tuning.search import Search

    search = Search(name, RunSpec.of(base), space, trial_config, options.storage)
    search.run(options.trials)
    print(search.summary())
    print(command_line("xtreme", "train", *fixed, *search.best_overrides()))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "xtreme tune", description="Search for the settings with the best validation figure, with Optuna."
    )
    add = parser.add_argument
    add("overrides", nargs="*", metavar="key=value", help="as for xtreme train; these are not searched")
    add("--space", metavar="NAME|FILE", help="the search space (default: the model's own, else `training`)")
    add("--trials", type=int, default=30, help="in all, counting those of earlier calls (default: 30)")
    add("--storage", metavar="URL", help="Optuna's database (default: SQLite under outputs/tuning)")
    return parser


def _space_file(asked: str | None, model: str) -> Path:
    known = {
        path.stem: path for folder in reversed(config_folders()) for path in folder.glob("search/*.yaml")
    }
    if asked is None:
        return known.get(model, known["training"])
    if asked in known or Path(asked).is_file():
        return known.get(asked, Path(asked))
    raise UserError(
        f"there is no search space '{asked}'.{suggestion(asked, known)} "
        f"Name a YAML file, or one of: {', '.join(sorted(known))}."
    )
