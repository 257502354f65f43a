"""Objects from plain config: `_target_` names the constructor, and its annotations check the values."""

import importlib
import importlib.util
import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_type_hints

from pydantic import ConfigDict, PydanticUserError, TypeAdapter, ValidationError

from xtreme.errors import UserError
from xtreme.hints import not_a_setting

Node = dict[str, Any]  # a `_target_` and its arguments

_LOOP_CLASS = re.compile(
    r"torch\.optim\.(lr_scheduler\.)?[A-Z]\w+|pytorch_lightning\.callbacks\.[A-Z]\w+"
    r"|pytorch_lightning\.loggers\.(csv_logs\.|tensorboard\.)?(CSV|TensorBoard)Logger"
)
_CHECKING = ConfigDict(
    arbitrary_types_allowed=True, coerce_numbers_to_str=True, allow_inf_nan=False, extra="forbid"
)


def build(
    node: Mapping[str, Any], name: str, offered: Mapping[str, Any] | None = None, siblings: Iterable[str] = ()
) -> Any:
    """Call the node's `_target_` with its other keys, and with whatever of `offered` it names.

    `siblings` are keys of the same section that something else reads. A mistyped key may have meant one.
    """
    if not isinstance(node, Mapping) or "_target_" not in node:
        raise UserError(f"{name} has no _target_ that says what to build. Choose one with {name}=NAME.")
    settings = {key: value for key, value in node.items() if key != "_target_"}
    return construct(locate(node["_target_"], name), settings, name, offered, siblings=siblings)


def construct(
    target: Callable[..., Any],
    settings: Mapping[str, Any],
    name: str,
    offered: Mapping[str, Any] | None = None,
    leading: Sequence[Any] = (),
    siblings: Iterable[str] = (),
) -> Any:
    """`leading` are the first arguments, whatever the constructor calls them."""
    signature = list(inspect.signature(target).parameters.values())[len(leading) :]
    named = {
        each.name: each for each in signature if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    }
    # A module with no constructor of its own inherits torch's, which claims **kwargs and refuses them all.
    bare_module = getattr(getattr(target, "__init__", None), "__module__", "") == "torch.nn.modules.module"
    takes_any = not bare_module and any(each.kind is each.VAR_KEYWORD for each in signature)
    annotations = _annotations(target)

    arguments = {key: value for key, value in (offered or {}).items() if key in named}
    for key, value in settings.items():
        if key not in named and not takes_any:
            raise UserError(
                not_a_setting(f"{name}.{key}", (f"{name}.{known}" for known in (*named, *siblings)))
            )
        if isinstance(value, Mapping) and "_target_" in value:
            arguments[key] = build(value, f"{name}.{key}", offered)
        else:
            arguments[key] = checked(value, annotations.get(key, Any), f"{name}.{key}")
    for key, parameter in named.items():
        if key not in arguments and parameter.default is parameter.empty:
            raise UserError(f"{name}.{key} is needed and was not given.")
    return target(*leading, **arguments)


def checked(value: Any, annotation: Any, name: str) -> Any:
    """`value` as the annotated type, or an error that names the setting."""
    try:
        # Inside a tuple, because pydantic takes no config for a bare dataclass.
        adapter = TypeAdapter(tuple[annotation], config=_CHECKING)
        return adapter.validate_python((value,))[0]
    except PydanticUserError:
        return value  # an annotation that pydantic cannot check
    except ValidationError as error:
        problems = error.errors()
        inner = problems[0]["loc"][1] if len(problems[0]["loc"]) > 1 else None
        if isinstance(value, Mapping) and inner in value:
            name, value = f"{name}.{inner}", value[inner]
        reasons = dict.fromkeys(problem["msg"].removeprefix("Value error, ") for problem in problems)
        reason = ", or ".join(reasons).replace("Input should", "it should")
        raise UserError(f"{name}={value} is not valid: {reason}.") from None


def locate(path: str, name: str) -> Any:
    module, _, attribute = _as_installed(str(path)).rpartition(".")
    _look_here_last(module.partition(".")[0])
    try:
        return getattr(importlib.import_module(module), attribute)
    except (ImportError, AttributeError, ValueError) as error:
        raise UserError(
            f"{name}._target_={path} cannot be imported ({error}). Is it in this folder, or on PYTHONPATH?"
        ) from error


def _look_here_last(package: str) -> None:
    """`python train.py` finds a user's module beside it, and the command `xtreme` should too."""
    is_here = package.isidentifier() and (Path(f"{package}.py").is_file() or Path(package).is_dir())
    if is_here and package not in sys.modules and importlib.util.find_spec(package) is None:
        sys.path.append(str(Path.cwd()))


def _as_installed(path: str) -> str:
    """Lightning is published under two names, and we install one."""
    rest = path.removeprefix("lightning.pytorch.")
    return path if rest == path else f"pytorch_lightning.{rest}"


def refuse_foreign_code(node: Any, source: str, *, base: type | None = None) -> None:
    """Stored config may name only what this package defines, and with `base`, only such classes.

    Without `base`, it may also name the optimisers and schedulers of torch, and callbacks and loggers of Lightning.
    """
    for path in _targets(node):
        if not base and _LOOP_CLASS.fullmatch(_as_installed(path)) and isinstance(locate(path, source), type):
            continue
        # The name is checked before anything is imported, since importing runs code.
        target = locate(path, source) if path.startswith("xtreme.") else None
        ours = getattr(target, "__module__", "").startswith("xtreme.")
        if not ours or (base and not (isinstance(target, type) and issubclass(target, base))):
            raise UserError(
                f"{source} asks to run {path}, which is not one of xtreme's own parts. "
                "If you trust where it came from, add trust=true (in Python, trust=True)."
            )


def _targets(node: Any) -> Iterator[str]:
    if isinstance(node, Mapping):
        if "_target_" in node:
            yield str(node["_target_"])
        node = list(node.values())
    if isinstance(node, list | tuple):
        for child in node:
            yield from _targets(child)


def _annotations(target: Any) -> dict[str, Any]:
    constructor = target.__init__ if inspect.isclass(target) else target
    try:
        return get_type_hints(constructor, include_extras=True)
    except NameError:
        return {}  # a user's class whose annotations exist for type checkers only
