"""One reader for files, frames and requests. Other packages import from this module alone.

bytes -> a table of cells (formats/, tables/) -> times (time/) and numbers (values/) -> readings
"""

from xtreme.reading.formats.decoding import normalise
from xtreme.reading.formats.detection import read_table
from xtreme.reading.formats.unpacking import DAMAGED_ARCHIVE, check_size
from xtreme.reading.frames import readings_of, without_large_codes
from xtreme.reading.options import ReadOptions
from xtreme.reading.reader import Reader, split_name
from xtreme.reading.readings import Readings
from xtreme.reading.tables import vocabulary
from xtreme.reading.tables.declarations import was_read_by_release
from xtreme.reading.tables.header import is_comment, is_number
from xtreme.reading.tables.selection import select
from xtreme.reading.tables.table import Table, as_text, distinct, listed, without_unit
from xtreme.reading.time.cadence import Cadence, find_cadence, is_daily, own_intervals
from xtreme.reading.time.clocks import Clock, on_clock
from xtreme.reading.time.dates import is_stamp
from xtreme.reading.time.duplicates import merge_repeats
from xtreme.reading.time.grid import LONGEST_GRID, Grid, Seconds, parse_step, seconds_of
from xtreme.reading.time.timeline import Timeline, find_timeline
from xtreme.reading.time.wrong_dates import refuse_strays, refuse_yearly
from xtreme.reading.values.missing import ALWAYS_CODES, DOUBTFUL_CODES, declared_codes, mask_codes
from xtreme.reading.values.numbers import parse_numbers
from xtreme.reading.values.rain import checked_rain, is_called_rain, is_plainly_tips, is_tip_log
from xtreme.reading.values.units import declared_unit

__all__ = [
    "ALWAYS_CODES",
    "DAMAGED_ARCHIVE",
    "DOUBTFUL_CODES",
    "LONGEST_GRID",
    "Cadence",
    "Clock",
    "Grid",
    "ReadOptions",
    "Reader",
    "Readings",
    "Seconds",
    "Table",
    "Timeline",
    "as_text",
    "check_size",
    "checked_rain",
    "declared_codes",
    "declared_unit",
    "distinct",
    "find_cadence",
    "find_timeline",
    "is_called_rain",
    "is_comment",
    "is_daily",
    "is_number",
    "is_plainly_tips",
    "is_stamp",
    "is_tip_log",
    "listed",
    "mask_codes",
    "merge_repeats",
    "normalise",
    "on_clock",
    "own_intervals",
    "parse_numbers",
    "parse_step",
    "read_table",
    "readings_of",
    "refuse_strays",
    "refuse_yearly",
    "seconds_of",
    "select",
    "split_name",
    "vocabulary",
    "was_read_by_release",
    "without_large_codes",
    "without_unit",
]
