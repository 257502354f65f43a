"""One reader for files, frames and requests. Other packages import from this module alone.

bytes or a frame -> a table of cells (formats/, tables/) -> times (time/) and numbers (values/) -> readings
"""

from xtreme.reading.formats.decoding import normalise
from xtreme.reading.formats.detection import read_table
from xtreme.reading.formats.unpacking import DAMAGED_ARCHIVE, check_size
from xtreme.reading.frames import by_time, read_frame, readings_of, table_of
from xtreme.reading.gridding import (
    Column,
    level_column,
    lone_column,
    on_grids,
    rain_column,
    temperature_column,
)
from xtreme.reading.options import ReadOptions
from xtreme.reading.reader import Reader, split_name
from xtreme.reading.readings import Readings
from xtreme.reading.tables import vocabulary
from xtreme.reading.tables.declarations import was_read_by_release
from xtreme.reading.tables.header import is_absent, is_number
from xtreme.reading.tables.selection import ChosenColumn, select
from xtreme.reading.tables.table import Table, as_text, distinct, listed, without_unit
from xtreme.reading.tables.vocabulary import kind_of
from xtreme.reading.time.cadence import is_daily
from xtreme.reading.time.clocks import Clock, on_clock, warn_of_dates_in_utc
from xtreme.reading.time.dates import is_stamp
from xtreme.reading.time.duplicates import merge_repeats
from xtreme.reading.time.grid import Grid, Seconds, seconds_of
from xtreme.reading.time.steps import choose_step, own_step
from xtreme.reading.time.timeline import Timeline, find_timeline
from xtreme.reading.time.wrong_dates import without_wrong_dates
from xtreme.reading.values.amounts import is_running_total, rain_amounts
from xtreme.reading.values.missing import ALWAYS_CODES, DOUBTFUL_CODES, numbers_in
from xtreme.reading.values.numbers import parse_numbers
from xtreme.reading.values.rain import is_called_rain, is_plainly_tips, signs_of_rain
from xtreme.reading.values.temperature import AIR_TEMPERATURE, for_temperatures, in_celsius
from xtreme.reading.values.units import declared_unit, rain_unit

__all__ = [
    "AIR_TEMPERATURE",
    "ALWAYS_CODES",
    "DAMAGED_ARCHIVE",
    "DOUBTFUL_CODES",
    "ChosenColumn",
    "Clock",
    "Column",
    "Grid",
    "ReadOptions",
    "Reader",
    "Readings",
    "Seconds",
    "Table",
    "Timeline",
    "as_text",
    "by_time",
    "check_size",
    "choose_step",
    "declared_unit",
    "distinct",
    "find_timeline",
    "for_temperatures",
    "in_celsius",
    "is_absent",
    "is_called_rain",
    "is_daily",
    "is_number",
    "is_plainly_tips",
    "is_running_total",
    "is_stamp",
    "kind_of",
    "level_column",
    "listed",
    "lone_column",
    "merge_repeats",
    "normalise",
    "numbers_in",
    "on_clock",
    "on_grids",
    "own_step",
    "parse_numbers",
    "rain_amounts",
    "rain_column",
    "rain_unit",
    "read_frame",
    "read_table",
    "readings_of",
    "seconds_of",
    "select",
    "signs_of_rain",
    "split_name",
    "table_of",
    "temperature_column",
    "vocabulary",
    "warn_of_dates_in_utc",
    "was_read_by_release",
    "without_unit",
    "without_wrong_dates",
]
