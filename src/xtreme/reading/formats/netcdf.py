"""NetCDF with CF times: one gauge, a dimension of stations, or a ragged array of them."""

import io
import math
import re
import warnings
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from xtreme.errors import UserError, import_extra
from xtreme.reading.formats.unpacking import check_size
from xtreme.reading.tables.table import Cells, Declared, Table
from xtreme.reading.tables.vocabulary import NO_READING
from xtreme.reading.time.zones import parse_zone

_SINCE = re.compile(
    r"\s*(?P<unit>\w+) since (?P<start>\d+-\d+(?:-\d+)?(?:[ T]+\d+(?::\d+){0,2}(?:\.\d*)?)?)\s*(?P<zone>.*)",
    re.IGNORECASE,
)
_BYTES_A_CELL = 32  # with its time, its line and its id
# What the NetCDF library writes where nothing was; that of floats is beyond any reading anyway.
_DEFAULT_FILLS = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}


def read_netcdf(content: bytes, label: str) -> Table:
    xarray = import_extra("xarray", "netcdf")
    if content.startswith(b"CDF\x05"):
        raise UserError(f"{label} is NetCDF of the kind CDF-5. Convert it with: nccopy -k netCDF-4 IN OUT")
    engine = "scipy" if content.startswith(b"CDF") else "h5netcdf"
    if engine == "h5netcdf":
        import_extra("h5py", "netcdf")
        import_extra("h5netcdf", "netcdf")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about conventions that do not touch the readings
            # Without indexes nothing is unpacked until its size has been checked.
            with xarray.open_dataset(
                io.BytesIO(content),
                engine=engine,
                decode_times=False,
                decode_timedelta=False,
                decode_coords=False,
                create_default_indexes=False,
            ) as dataset:
                return _table(dict(dataset.variables), label)
    except UserError:
        raise
    except Exception as error:  # each layer below xarray has errors of its own
        raise UserError(
            f"{label} is a damaged NetCDF file, or cut short ({error!s:.80}). Get it again."
        ) from error


def _table(variables: dict[str, Any], label: str) -> Table:
    time_name = _time_variable(variables, label)
    time = variables[time_name]
    bounds = {str(each.attrs.get("bounds")) for each in variables.values()}
    series = {
        name: each
        for name, each in variables.items()
        if set(time.dims) <= set(each.dims) and each.dtype.kind in "fiu" and name not in bounds
        if not _is_time(each)
        and "instance_dimension" not in each.attrs
        and not re.search("_(bnds|bounds)$", name)
    }
    if not series:
        raise UserError(
            f"{label} has no variable of numbers along '{time_name}'. It has: {', '.join(variables)}."
        )
    widest = max(series.values(), key=lambda each: each.size)
    sizes = {dim: widest.sizes[dim] for dim in sorted(widest.dims, key=lambda dim: dim == time.dims[-1])}
    series = {
        name: each
        for name, each in series.items()
        if all(d in sizes or n == 1 for d, n in each.sizes.items())
    }
    check_size(math.prod(sizes.values()) * (_BYTES_A_CELL + 8 * len(series)), f"{label} unpacks to")

    def flat(variable: Any, values: np.ndarray) -> np.ndarray:
        own = variable.to_base_variable().copy(data=values)
        own = own.squeeze([dim for dim in own.dims if dim not in sizes])
        return own.set_dims(sizes).transpose(*sizes).values.ravel()

    stamps, zone = _decoded(time, label)
    times = flat(time, stamps)
    values = {name: flat(each, _numbers(each.values)) for name, each in series.items()}
    invalid = {name: Counter[str]() for name in series}
    for name, each in series.items():
        flags = [
            series[flag] for flag in str(each.attrs.get("ancillary_variables")).split() if flag in series
        ]
        reasons = [*_invalid(each), *(("flagged by the file", flag, _is_bad(flag)) for flag in flags)]
        for reason, source, found in reasons:
            rows = flat(source, found) & np.isfinite(values[name])
            values[name], invalid[name][reason] = np.where(rows, np.nan, values[name]), int(rows.sum())
    values = {
        name: each for name, each in values.items() if "flag_meanings" not in series[name].attrs
    } or values
    places = {
        dim: np.arange(len(times)) // math.prod(list(sizes.values())[position + 1 :]) % size
        for position, (dim, size) in enumerate(sizes.items())
        if dim != time.dims[-1]
    } or _ragged(variables, time.dims[-1])
    kept = ~np.isnat(times)
    if places:  # a station's series runs from its first value to its last
        station = np.ravel_multi_index(
            list(places.values()), [int(each.max()) + 1 for each in places.values()]
        )
        has_value = pd.Series(np.any([np.isfinite(each) for each in values.values()], axis=0))
        kept &= (
            has_value.groupby(station).cummax().to_numpy()
            & has_value[::-1].groupby(station[::-1]).cummax().to_numpy()[::-1]
        )
    ids = {
        name: pa.array(texts, pa.string()).take(positions[kept])
        for dim, positions in places.items()
        for name, texts in _ids(variables, dim, int(positions.max()) + 1).items()
    }
    ends = _bounds(variables, time, label)
    bounds_by_row = None if ends is None else np.stack([flat(time, end)[kept] for end in ends], axis=1)
    declared = {name: _declared(series[name], time_name, bounds_by_row, invalid[name]) for name in values}
    columns: list[Cells] = [
        pa.array(times[kept]),
        *(pa.array(each[kept]) for each in values.values()),
        *ids.values(),
    ]
    return Table(
        label,
        "NetCDF",
        [time_name, *values, *ids],
        columns,
        np.arange(1, kept.sum() + 1),
        preamble=f"time zone: {zone or 'UTC'}",
        declared=declared,
        descriptions={name: about for name, each in series.items() if (about := _description(each))},
        keys=range(1 + len(values), len(columns)),
    )


def _invalid(variable: Any) -> list[tuple[str, Any, np.ndarray]]:
    """What xarray leaves of CF 2.5.1: the default fill value, and the valid range, both before unpacking."""
    stored, attrs, values = variable.encoding, variable.attrs, variable.values
    kind = np.dtype(stored.get("dtype", values.dtype))
    packed = (values - stored.get("add_offset", 0)) / stored.get("scale_factor", 1)
    packed = packed.round() if kind.kind in "iu" else packed
    ends = [*_stated(attrs.get("valid_min", -np.inf)), *_stated(attrs.get("valid_max", np.inf))]
    low, high = _stated(attrs.get("valid_range", [])) or ends
    if "_Unsigned" in stored and high < 0:
        high = int(high) % 256**kind.itemsize
    # Against the convention, some give the range of packed whole numbers in floats, and mean it unpacked.
    is_unpacked = kind.kind in "iu" and any(
        isinstance(end, np.floating) and np.isfinite(end) for end in (low, high)
    )
    judged = values if is_unpacked else packed
    fill = np.nan if "_FillValue" in stored else _DEFAULT_FILLS.get(kind.str[1:], np.nan)
    return [
        ("the default fill value", variable, packed == fill),
        ("the missing value", variable, np.isin(packed, _stated(stored.get("missing_value", [])))),
        ("outside the valid range", variable, (judged < low) | (judged > high)),
    ]


def _stated(attribute: Any) -> list[Any]:
    """Its numbers, which some programs write as text."""
    if isinstance(attribute, str):
        return [*map(float, re.findall(r"-?\d*\.?\d+(?:[eE][-+]?\d+)?", attribute))]
    return [*np.atleast_1d(attribute)]


def _is_bad(flags: Any) -> np.ndarray:
    """By CF 3.5, each meaning has a value, or a mask of bits, or both."""
    meanings, found = str(flags.attrs.get("flag_meanings", "")).split(), np.zeros(flags.shape, dtype=bool)
    masks = np.atleast_1d(flags.attrs.get("flag_masks", [-1] * len(meanings)))
    codes = np.atleast_1d(flags.attrs.get("flag_values", masks))
    for meaning, mask, code in zip(meanings, masks, codes, strict=False):
        if re.search(NO_READING, meaning) and codes.dtype.kind in "iuf":
            found |= np.isfinite(flags.values) & (
                np.nan_to_num(flags.values).astype(np.int64) & int(mask) == code
            )
    return found


def _bounds(variables: dict[str, Any], time: Any, label: str) -> np.ndarray | None:
    """The start and the end of each time's period, in seconds from it."""
    bounds = variables.get(str(time.attrs.get("bounds")))
    if bounds is None or bounds.shape != (*time.shape, 2):
        return None
    times = [time, *(time.to_base_variable().copy(data=end) for end in np.moveaxis(bounds.values, -1, 0))]
    own, *ends = (_decoded(each, label)[0] for each in times)
    return np.sort([np.where(np.isnat(end - own), 0, (end - own).astype(np.int64)) for end in ends], axis=0)


def _declared(variable: Any, time: str, bounds: np.ndarray | None, invalid: Counter[str]) -> Declared:
    unit = str(variable.attrs.get("units", ""))
    method = re.search(
        rf"\b(?:time|{re.escape(time)}): *(?:\w+: *)*(\w+)", str(variable.attrs.get("cell_methods"))
    )
    if bounds is None or (method and method[1] == "point"):
        return Declared(unit, invalid=invalid)
    lengths = bounds[:3, 1] - bounds[:3, 0]
    # Periods that all start together grow with each time.
    is_cumulative = (
        len(lengths) == 3 and lengths[0] < lengths[1] < lengths[2] and lengths[2] > 1.4 * lengths[1]
    )
    if is_cumulative:
        return Declared(unit, "cumulative", invalid=invalid)
    return Declared(unit, "", bounds, method is None, invalid)


def _is_time(variable: Any) -> bool:
    return bool(_SINCE.match(str(variable.attrs.get("units", ""))))


def _time_variable(variables: dict[str, Any], label: str) -> str:
    names = [name for name, each in variables.items() if _is_time(each) and each.ndim]
    if not names:
        raise UserError(
            f"{label} has no variable of times, with units such as 'hours since 2000-01-01'. "
            f"It has: {', '.join(variables)}."
        )
    return max(
        names, key=lambda name: (variables[name].size > 1, variables[name].dims == (name,), name == "time")
    )


def _decoded(time: Any, label: str) -> tuple[np.ndarray, str]:
    """The times on the clock of their units, and that clock's zone."""
    units = _SINCE.match(time.attrs["units"])
    assert units
    counts, calendar = (
        np.asarray(time.values, np.float64),
        str(time.attrs.get("calendar", "standard")).lower(),
    )
    zone = units["zone"].strip()
    if zone and parse_zone(zone) is None:
        raise UserError(f"the times of {label} have the unknown zone '{zone}'. Correct their units.")
    known = np.isfinite(counts) & (np.abs(counts) < 1e30)
    times = np.full(counts.shape, np.datetime64("NaT"), "datetime64[s]")
    if units["unit"].lower().startswith("month"):
        first = np.datetime64(pd.Timestamp(units["start"]), "M")
        times[known] = first + np.floor(counts[known]).astype(np.int64)
        return times, zone
    if calendar in ("360_day", "all_leap", "366_day"):
        raise UserError(
            f"{label} has the calendar {calendar}, with dates that do not exist. Convert it first."
        )
    xarray = import_extra("xarray", "netcdf")
    import_extra("cftime", "netcdf")
    stated = {"units": f"{units['unit']} since {units['start']}", "calendar": calendar}
    decoded = xarray.coders.CFDatetimeCoder().decode(xarray.Variable("time", counts[known], stated)).values
    if decoded.dtype.kind != "M":
        decoded = np.array([each.isoformat() for each in decoded], "datetime64[ms]")
    # Fractions of a day in 32 bits are off by seconds.
    times[known] = pd.DatetimeIndex(decoded).round("min" if time.dtype == np.float32 else "s").to_numpy()
    return times, zone


def _numbers(values: np.ndarray) -> np.ndarray:
    if values.dtype != np.float32:
        return values.astype(np.float64)
    # By way of text, a 32-bit -999.9 stays the code that it was meant to be.
    return np.asarray(pa.array(values.ravel()).cast(pa.large_string()).cast(pa.float64())).reshape(
        values.shape
    )


def _ragged(variables: dict[str, Any], dim: str) -> dict[str, np.ndarray]:
    """Each reading's station, where all share one dimension and a variable counts or indexes them."""
    for each in variables.values():
        if each.attrs.get("sample_dimension") == dim:
            counts = each.values.astype(np.int64)
            check_size(_BYTES_A_CELL * int(counts.sum()), "the stations' readings unpack to")
            return {each.dims[0]: np.repeat(np.arange(each.size), counts)}
        if "instance_dimension" in each.attrs and each.dims == (dim,):
            return {each.attrs["instance_dimension"]: each.values.astype(np.int64)}
    return {}


def _ids(variables: dict[str, Any], dim: str, count: int) -> dict[str, list[str]]:
    """Under the dimension's name, what best identifies each place along it; then its other names."""
    check_size(_BYTES_A_CELL * count, "the stations unpack to")
    along = {name: each for name, each in variables.items() if each.dims == (dim,)}
    named = [name for name, each in along.items() if each.attrs.get("cf_role") == "timeseries_id"]
    named += [name for name in along if name == dim]
    named += [name for name, each in along.items() if each.dtype.kind in "OSU" or name.lower().endswith("id")]
    texts = {name: [_text(value) for value in along[name].values] for name in dict.fromkeys(named)}
    unique = (each for each in texts.values() if len(set(each) - {""}) == len(each))
    return {dim: []} | texts | {dim: next(unique, [str(number) for number in range(count)])}


def _text(value: object) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip("\0 ")


def _description(variable: Any) -> str:
    about = variable.attrs.get("long_name") or variable.attrs.get("standard_name")
    return ", ".join(str(each) for each in (about, variable.attrs.get("units")) if each)
