"""A MkDocs hook that fills the pages of `reference/` from the configs, the commands' help and the docstrings."""

import html
import io
import os
import re
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

import yaml

import xtreme
from xtreme.cli.main import COMMANDS

CONFIGS = Path(__file__).resolve().parents[2] / "configs"

# The groups of configs on each page. settings.md takes all others, so that a new group is never left out.
_GROUPS = {
    "models": ("model", "loss", "sampler", "representation", "pairing"),
    "data": ("data",),
    "studies": ("experiment", "search"),
}
_FIRST = ("train.yaml", "data/_shared.yaml", "data/_reading.yaml", "data/file.yaml", "predict.yaml")
# A key without a comment means what it means in one of these, whose keys go under the prefix.
_MEANINGS = {
    "train.yaml": "",
    "data/_shared.yaml": "data.",
    "task/forecast.yaml": "",
    "task/maxima.yaml": "task.",
}

# What the public functions return, with the members that are meant for users.
RESULTS = {
    "xtreme.forecast.predictor.Forecaster": ["predict", "warning", "peak"],
    "xtreme.forecast.predictor.Peak": ["chance", "quantile"],
    "xtreme.maxima.predictor.MaximaPredictor": ["predict"],
    "xtreme.generation.predictor.Synthesiser": [
        "generate",
        "stream",
        "write",
        "return_level",
        "return_interval",
    ],
    "xtreme.return_levels.result.ReturnLevels": [
        *("levels", "peaks", "plotting_positions", "at", "threshold_diagnostics", "plot"),
        *("write_page", "to_frame", "write_csv", "to_dict"),
    ],
    "xtreme.return_levels.result_set.ReturnLevelSet": [
        *("levels", "at", "plot", "write_page", "to_frame", "write_csv", "to_dict")
    ],
}


def on_page_markdown(markdown: str, *, page: Any, **_: Any) -> str:
    """Replaces all from a page's mark on. What follows the mark is for those who read the Markdown."""
    written, mark, _rest = markdown.partition("<!-- generated -->")
    if not mark:
        return markdown
    name = page.file.name
    parts = _commands() if name == "commands" else _interface() if name == "python" else _configs(name)
    return written + "\n\n".join(parts)


def _commands() -> Iterator[str]:
    for command, purpose in COMMANDS.items():
        with (
            redirect_stdout(io.StringIO()) as text,
            patch.dict(os.environ, COLUMNS="100"),
            suppress(SystemExit),
        ):
            import_module(f"xtreme.cli.{command}").main(["--help"])
        yield f"## xtreme {command}\n\n{purpose[0].upper()}{purpose[1:]}.\n\n```text\n{text.getvalue().strip()}\n```"


def _interface() -> Iterator[str]:
    names = [name for name in xtreme.__all__ if not name.startswith("_")]
    for name in sorted(names, key=lambda name: name[0].isupper()):
        # Model only gathers the methods of the three tasks, which follow.
        members = "\n      members: false" if name == "Model" else ""
        yield f"::: xtreme.{name}\n    options:\n      show_root_full_path: true{members}"
    for path, names in RESULTS.items():
        options = f"members: {names}\n      inherited_members: true\n      merge_init_into_class: false"
        yield f"::: {path}\n    options:\n      {options}"


def _configs(page: str) -> Iterator[str]:
    meanings = {
        prefix + key: comment
        for name, prefix in _MEANINGS.items()
        for key, _, comment in settings_in(CONFIGS / name)[1]
        if comment
    }
    names = sorted(path.relative_to(CONFIGS).as_posix() for path in CONFIGS.rglob("*.yaml"))
    for name in dict.fromkeys(
        [*_FIRST, *sorted(names, key=lambda name: ("/" in name, not name.startswith(("model/", "task/"))))]
    ):
        if _page_of(name) == page:
            yield _section(name, meanings)


def _page_of(name: str) -> str:
    pages = (page for page, groups in _GROUPS.items() if name.partition("/")[0] in groups)
    return "settings" if name in _FIRST else next(pages, "settings")


def _section(name: str, meanings: dict[str, str]) -> str:
    path, (group, _, choice) = CONFIGS / name, name.removesuffix(".yaml").partition("/")
    about, settings = settings_in(path)
    is_choice = choice and not path.name.startswith("_") and group not in ("pairing", "hydra")
    is_command = group in COMMANDS
    title = f"{group}={choice}" if is_choice else f"xtreme {group}" if is_command else name
    is_global = not choice or "@package _global_" in path.read_text(encoding="utf-8")
    prefix = "" if is_global or group == "search" else f"{group}."
    lines = [f"## `{title}`", "", _text(about), ""]
    if bases := [value for key, value, _ in settings if key == "defaults"]:
        lines += [f"It builds on {', '.join(map(_code, bases))}.", ""]
    rows = [
        (key.removeprefix("defaults.") if key.startswith("defaults.") else prefix + key, value, comment)
        for key, value, comment in settings
        if key != "defaults"
    ]
    if rows:
        lines += ["| Key | Default | Meaning |", "|---|---|---|"]
        lines += [
            f"| {_code(key)} | {_code(value)} | {_text(comment or meanings.get(key, ''))} |"
            for key, value, comment in rows
        ]
    return "\n".join(lines)


def settings_in(path: Path) -> tuple[str, list[tuple[str, str, str]]]:
    """A config's opening comment, and the key, value and comment of each setting, as they are written.

    A choice in its list of defaults has the key `defaults.GROUP`, and a file that it builds on just `defaults`.
    """
    text = path.read_text(encoding="utf-8")
    lines = ["" if "@package" in line else line for line in text.splitlines()] + [""]
    root = yaml.compose(text)
    start = root.start_mark.line if root else len(lines)

    def comment(key: yaml.Node, value: yaml.Node) -> str:
        first = key.start_mark.line
        while first > start and lines[first - 1].lstrip().startswith("#"):
            first -= 1
        is_block = getattr(value, "flow_style", True) is False or getattr(value, "style", None) in ("|", ">")
        end = key.end_mark if is_block else value.end_mark
        return _uncommented([*lines[first : key.start_mark.line], lines[end.line][end.column :]])

    def walk(node: yaml.MappingNode, prefix: str) -> Iterator[tuple[str, str, str]]:
        for key, value in node.value:
            name = prefix + re.sub(r"^(override |optional )?/?", "", key.value)
            own = comment(key, value)
            if name == "defaults":
                for entry in value.value:
                    if isinstance(entry, yaml.MappingNode):
                        yield from walk(entry, "defaults.")
                    elif entry.value != "_self_":
                        yield name, entry.value, ""
            elif isinstance(value, yaml.MappingNode) and not value.flow_style:
                if own:
                    yield f"{name}.*", "", own
                yield from walk(value, f"{name}.")
            else:
                written = text[value.start_mark.index : value.end_mark.index]
                yield name, " ".join(written.split()), own

    return _uncommented(lines[:start]), list(walk(root, "")) if root else []


def _uncommented(lines: list[str]) -> str:
    return " ".join(filter(None, (line.partition("#")[2].strip() for line in lines)))


def _code(text: str) -> str:
    """A long value may break after a comma."""
    escaped = re.sub(r"[|*_\[\]`\\]", lambda found: f"&#{ord(found[0])};", html.escape(text))
    return f"<code>{escaped.replace(',', ',<wbr>')}</code>" if text else ""


def _text(comment: str) -> str:
    """Only backticks keep their meaning."""
    return "".join(
        _code(part) if place % 2 else re.sub(r"[|*_\[\]<>&\\]", lambda found: f"&#{ord(found[0])};", part)
        for place, part in enumerate(comment.split("`"))
    )
