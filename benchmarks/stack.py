"""The libraries, imported once by the process that every side of a pair is forked from."""

from xtreme.cli.process import importing_the_stack

with importing_the_stack():
    import xtreme.runs.run  # noqa: F401
