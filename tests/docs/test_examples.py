"""The docstrings: every example runs, and the public ones name their arguments and results."""

import doctest
import inspect
import pkgutil
import re
from importlib import import_module
from pathlib import Path

import pytest

import xtreme
from docs.tools.reference import RESULTS

SOURCE = Path(xtreme.__file__).parents[1]
WITH_EXAMPLES = [
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((SOURCE / "xtreme").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(module, workspace, monkeypatch):
    monkeypatch.chdir(workspace.path)
    failed, tried = doctest.testmod(import_module(module))
    assert tried and not failed


def test_public_docstrings_name_every_argument_and_any_result():
    public = [getattr(xtreme, name) for name in xtreme.__all__]
    public += [getattr(pkgutil.resolve_name(path), name) for path, names in RESULTS.items() for name in names]
    for function in filter(inspect.isfunction, public):
        signature, text = inspect.signature(function), inspect.getdoc(function)
        arguments = set(signature.parameters) - {"self"}
        assert arguments <= set(re.findall(r"\w+", text.partition("Args:")[2])), function.__qualname__
        if arguments and signature.return_annotation is not None:
            assert "Returns:" in text, function.__qualname__
