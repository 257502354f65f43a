"""NetCDF with CF times: one gauge, a dimension of stations, or a ragged array of them."""

import io
import math
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from xtreme.errors import UserError, import_extra
from xtreme.reading.formats.unpacking import check_size
from xtreme.reading.tables.table import Cells, Table
from xtreme.reading.time.zones import parse_zone

_SINCE = re.compile(
    r"\s*(?P<unit>\w+) since (?P<start>\d+-\d+(?:-\d+)?(?:[ T]+\d+(?::\d+){0,2}(?:\.\d*)?)?)\s*(?P<zone>.*)",
    re.IGNORECASE,
)
_BYTES_A_CELL = 32  # with its time, its line and its id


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
        preamble=f"time zone: {zone}",
        descriptions={name: about for name, each in series.items() if (about := _description(each))},
        keys=range(1 + len(values), len(columns)),
    )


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
