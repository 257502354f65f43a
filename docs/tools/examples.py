"""A Griffe extension that shows the doctest at the end of a docstring as its example."""

import textwrap
from typing import Any

import griffe


class BareDoctests(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            # Or the words before a colon would be taken for the result's type.
            obj.docstring.value = obj.docstring.value.replace("Returns:\n    ", "Returns:\n    :")
            text, prompt, rest = obj.docstring.value.partition("\n>>> ")
            if prompt:
                obj.docstring.value = f"{text}\nExamples:{textwrap.indent(prompt + rest, '    ')}"
