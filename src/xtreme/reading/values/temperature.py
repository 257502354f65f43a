"""Air temperatures, in degrees Celsius."""

import re
from dataclasses import replace

import numpy as np

from xtreme.errors import UserError
from xtreme.reading.options import ReadOptions
from xtreme.reading.readings import Readings

AIR_TEMPERATURE = re.compile(
    r"^(air.?|mean.?|2m.?)?temp(?!.*(min|max))|lufttemp|^(t|tas|t2m|2t|tair|tmean|tavg)(\b|_)", re.IGNORECASE
)
_FAHRENHEIT = re.compile(r"(?<![a-z])(fahrenheit|(°|deg(rees?)?[ _]?)?f)(?![a-z0-9])", re.IGNORECASE)
_KELVIN = re.compile(r"(?<![a-z])(kelvin|(°|deg(rees?)?[ _]?)?k)(?![a-z0-9])", re.IGNORECASE)
_FROSTS = (-9.9, -9.99, *range(-60, 0))  # codes for a missing value in other series
_HOTTEST, _HOTTEST_USUALLY, _COLDEST_KELVIN = 60, 42, 150


def for_temperatures(options: ReadOptions) -> ReadOptions:
    return replace(options, keep=[*options.keep, *(each for each in _FROSTS if each not in options.missing)])


def in_celsius(readings: Readings) -> Readings:
    """The name loses its unit too, lest the result be converted again when it comes back in a frame."""
    said, values = f"{readings.name} {readings.unit}", readings.values
    for unit, degrees in ((_FAHRENHEIT, (values - 32) / 1.8), (_KELVIN, values - 273.15)):
        if unit.search(said):
            values, name = degrees, re.sub(r"[(\[]\s*[)\]]", "", unit.sub("", readings.name)).strip(" _,")
            readings = replace(readings, values=values, unit="°C", name=name or "temperature")
            break
    lowest, middle, highest = np.nanquantile(values, [0.01, 0.5, 0.99])
    if middle > _HOTTEST_USUALLY or highest > _HOTTEST or middle < -_COLDEST_KELVIN:
        guess, example = ("kelvin", "K") if middle > _COLDEST_KELVIN else ("Fahrenheit", "degF")
        remedy = f"If it is in {guess}, say so in its name, as in 'temperature ({example})'."
        raise UserError(
            f"'{readings.name}' of {readings.label} runs from {lowest:.4g} to {highest:.4g}, which is no air "
            f"temperature in degrees Celsius. {'Check its unit.' if readings.unit else remedy}"
        )
    return readings
