"""What Windows does otherwise, as far as any system can check it."""

import sys

import pytest

from xtreme.shell import command_line


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("win32", r'''xtreme resume=C:\runs\Łódź "a b\\" "model=a,b" "say ""so"""'''),
        ("linux", r"""xtreme 'resume=C:\runs\Łódź' 'a b\' model=a,b 'say "so"'"""),
    ],
)
def test_a_command_is_quoted_for_the_systems_shell(system, expected, monkeypatch):
    monkeypatch.setattr(sys, "platform", system)
    assert command_line("xtreme", r"resume=C:\runs\Łódź", "a b\\", "model=a,b", 'say "so"') == expected
