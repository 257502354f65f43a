"""Small programs that stand in for real ones."""

import sys

import pytest

needs_sh = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")


def program(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
