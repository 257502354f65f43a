"""Tab completion, asked for as in Hydra. Hydra's own knows neither commands nor a script without `@hydra.main`."""

import os
import shlex
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from xtreme.cli.main import COMMANDS
from xtreme.errors import UserError
from xtreme.runs.configs import config_folders, unresolved
from xtreme.runs.settings import flatten, key_of

_HELP = """Complete commands, settings and their choices with the Tab key, after `xtreme` or `python train.py`.

  eval "$(xtreme -sc install=bash)"     # or install=zsh; uninstall=bash undoes it
  xtreme -sc install=fish | source"""

_BASH = r"""_xtreme_complete() {{
    COMPREPLY=()
    [[ $COMP_LINE =~ xtreme|(train|eval|predict)[.]py ]] || return
    local words=($(COMP_LINE="${{COMP_LINE:0:$COMP_POINT}}" {query} 2>/dev/null))
    {trim}COMPREPLY=("${{words[@]}}")
}}
complete -o nospace -o default -F _xtreme_complete xtreme python python3"""
_SCRIPTS = {
    # Bash replaces only what follows the last equals sign.
    "install=bash": _BASH.replace(
        "{trim}", '[[ ${{COMP_LINE:0:$COMP_POINT}} =~ =[^\\ ]*$ ]] && words=("${{words[@]#*=}}")\n    '
    ),
    "install=zsh": "autoload -Uz +X compinit bashcompinit && compinit && bashcompinit\n"
    + _BASH.replace("{trim}", ""),
    "install=fish": "complete -c xtreme -a \"(env COMP_LINE=(commandline -cp) {query} | string split ' ')\"",
    "uninstall=bash": "complete -r xtreme python python3",
    "uninstall=zsh": "compdef -d xtreme python python3",
    "uninstall=fish": "complete -e -c xtreme",
}
_SCRIPT_COMMANDS = {"train.py": "train", "eval.py": "evaluate", "predict.py": "predict"}
_GROUPS = {
    "train": "model data loss sampler representation budget trainer optimizer scheduler callbacks logger debug "
    "experiment task",
    "evaluate": "data budget trainer logger",
    "predict": "",
    "generate": "",
}


def main(arguments: list[str]) -> None:
    request = arguments[-1]
    if request.startswith("query="):
        print(" ".join(completions(os.environ.get("COMP_LINE", ""))))
    elif request in _SCRIPTS:
        print(
            _SCRIPTS[request].format(query=shlex.join([sys.executable, "-m", "xtreme", "-sc", "query=bash"]))
        )
    else:
        print(_HELP)


def completions(line: str) -> list[str]:
    """What the line's last word may become. With none, the shell offers files."""
    words = [*line.split(), *([""] if line.endswith(" ") else [])]
    names = [Path(word).name for word in words[:-1]]
    if names[-1:] == ["xtreme"]:
        return [command for command in COMMANDS if command.startswith(words[-1])]
    commands = [
        _SCRIPT_COMMANDS.get(name) or (name if before == "xtreme" else "")
        for before, name in zip(["", *names], names, strict=False)
    ]
    if (command := next((each for each in commands if each in _GROUPS), None)) is None:
        return []
    typed, groups = words[-1].lstrip("+~"), _GROUPS[command].split()
    key, equals, value = typed.partition("=")
    if equals:
        start = value[: max(value.rfind(","), value.rfind("[")) + 1]
        options = [f"{key}={start}{each}" for each in (_choices(key) if key in groups else ())]
    else:
        chosen = [word for word in words[:-1] if "=" in word and key_of(word) in groups]
        keys = [*groups, *_keys(command, [word.split(",")[0] for word in chosen])]
        # One level at a time.
        options = [each[: each.find(".", len(key)) + 1] or f"{each}=" for each in keys]
    return sorted({words[-1].removesuffix(typed) + each for each in options if each.startswith(typed)})


def _choices(group: str) -> list[str]:
    return [
        path.relative_to(folder / group).with_suffix("").as_posix()
        for folder in config_folders()
        for path in (folder / group).rglob("[!_]*.yaml")
    ]


def _keys(command: str, chosen: list[str]) -> list[str]:
    for attempt in (chosen, []):
        with suppress(UserError):
            config: Any = OmegaConf.to_container(unresolved(command, attempt))
            borrowed = _keys("train", ["data=file", *attempt]) if command == "evaluate" else []
            return [
                *flatten(config),
                *(key for key in borrowed if key.startswith(("data.", "task.", "trainer."))),
            ]
    return []
