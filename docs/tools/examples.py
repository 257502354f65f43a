"""A Griffe extension that shows the doctest at the end of a docstring as its example."""

import textwrap
from typing import Any

import griffe


class BareDoctests(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            text, prompt, rest = obj.docstring.value.partition("\n>>> ")
            if prompt:
                obj.docstring.value = f"{text}\nExamples:{textwrap.indent(prompt + rest, '    ')}"
