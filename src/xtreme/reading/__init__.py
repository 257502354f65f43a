"""One reader for training, prediction and `xtreme inspect`.

bytes (unpacking, decoding) -> a table of cells (formats) -> times and numbers -> readings -> a grid
"""

from xtreme.reading.options import ReadOptions

__all__ = ["ReadOptions"]
