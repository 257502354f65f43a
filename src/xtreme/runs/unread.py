"""No setting is ignored: a key that nothing reads is refused, or named in a warning."""

import copy
import logging
import re
from collections.abc import Callable, Collection
from typing import Any

from xtreme.errors import UserError
from xtreme.hints import meant, not_a_setting
from xtreme.runs.settings import flatten, key_of

log = logging.getLogger(__name__)

Config = dict[str, Any]

_READ_ELSEWHERE = ("hydra", "experiment", "published")
# Scripts label their runs with these, though some setting has a like name.
_LABELS = (
    "name",
    "label",
    "tag",
    "note",
    "comment",
    "repeat",
    "run",
    "id",
    "version",
    "trial",
    "group",
    "site",
)
# These look like settings also where the chosen model has nothing of the kind.
_OF_OTHER_MODELS = re.compile(r"(n_|num_)?(dropout|layers|heads|hidden|activation|warmup|kernel_size)(_\w+)?")


def unread_keys(
    raw: Config, overrides: list[str], standard: Config, resolve: Callable[[Config], Config]
) -> list[str]:
    """The added keys that no code reads, and that no interpolation carries into a setting.

    `raw` is the config before its interpolations are resolved, and `standard` has the keys that code reads.
    A section that is None there belongs to a constructor, which refuses the keys that it does not take.
    """
    added = [key_of(each) for each in overrides if each.startswith("+")]
    roots = {key.partition(".")[0] for key in added}
    added += [key for key in raw if key not in (*standard, *_READ_ELSEWHERE, *roots)]
    added += [f"{name}.{key}" for name in ("trainer", "training") if standard.get(name) for key in raw[name]]
    known = flatten(standard)
    unknown = [
        key
        for key in dict.fromkeys(added)
        if key.partition(".")[0] not in ("hydra", "experiment")
        and not any(".".join(key.split(".")[:length]) in known for length in (1, 2, 3))
        and not isinstance(standard.get(key), dict)
    ]
    return [key for key in unknown if _changes_nothing(raw, key, resolve)]


def refuse_lookalikes(unread: list[str], config: Config, standard: Config) -> None:
    known = [key for key in {**standard, **flatten(standard), **flatten(config)} if key not in unread]
    known = [key for key in known if not key.startswith(("published.", *(f"{each}." for each in unread)))]
    for key in unread:
        section, dot, _ = key.partition(".")
        is_mistyped = (
            meant(section, standard) if dot else meant(key, known) or _OF_OTHER_MODELS.fullmatch(key)
        )
        if section not in _LABELS and (is_mistyped or section in standard):
            raise UserError(not_a_setting(key, known))


def warn_of_unread(unread: Collection[str]) -> None:
    for key in unread:
        log.warning(
            "Nothing reads '%s', so it changes nothing in the result. It serves only as a label.", key
        )


def _changes_nothing(raw: Config, key: str, resolve: Callable[[Config], Config]) -> bool:
    without = node = copy.deepcopy(raw)
    *sections, name = key.split(".")
    for section in sections:
        node = node.get(section) if isinstance(node.get(section), dict) else {}  # type: ignore[assignment]
    if name not in node:
        return False  # it named a group
    del node[name]
    try:
        remaining, whole = flatten(resolve(without)), flatten(resolve(raw))
    except UserError:
        return False
    return all(whole.get(each) == value for each, value in remaining.items())
