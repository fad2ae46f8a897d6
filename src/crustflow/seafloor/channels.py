"""Which of an ocean-bottom station's channels to use."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any

import numpy as np

from crustflow.formats.channels import Channel

SLOWEST_HZ = 0.5
# The middle of the bands of infragravity and Rayleigh waves, and of local P waves.
LONG_PERIOD_HZ, LOCAL_HZ = 0.01, 4.0
SPECTRUM_HZ = np.geomspace(0.005, 10, 24)
# SEED gives these band codes to sensors whose corner period is under 10 s.
SHORT_PERIOD = "SEDG"
# A `deafness` at which a sensor has under 3 % of its peak response.
DEAF = 3
# A sensor's location and channel codes.
Name = tuple[str, str]


def is_pressure(channel: str) -> bool:
    """Whether a SEED channel code is that of a pressure gauge or a hydrophone."""
    return channel[1:] in ("DH", "DO", "DG", "XH")


@lru_cache(maxsize=256)
def deafness(code: str, sensor: Channel, band_hz: float) -> int:
    """How far the response at `band_hz` lies below its peak, in whole steps of 10 dB.

    Without poles, only the band code tells.

    >>> deafness("EDH", Channel(poles="-12.6", zeros="0j"), 0.01), deafness("HDH", Channel(), 0.01)
    (4, 0)
    """
    if not sensor.poles:
        return DEAF * (code[0] in SHORT_PERIOD and band_hz < 0.1)
    hz, sensor = np.append(band_hz, SPECTRUM_HZ), sensor._replace(gain=1.0, gain_hz=1.0)
    size = abs(sensor.response(hz) if is_pressure(code) else sensor.displacement_response(hz) / hz)
    return int(2 * np.log10(size.max() / size[0]))


def named_among(patterns: Sequence[str], code: str, names: Iterable[Name]) -> set[Name]:
    """The channels of ``NET.STA`` whose full codes end as one of the patterns does.

    >>> named_among(["HDH", "LT01..E??"], "XO.LT07", [("", "HDH"), ("", "EDH")])
    {('', 'HDH')}
    """
    return {
        name
        for name in names
        for pattern in patterns
        if all(map(fnmatchcase, [*code.split("."), *name][::-1], pattern.upper().split(".")[::-1]))
    }


def choose_channels(
    rates_hz: Mapping[Name, float],
    wanted_hz: float,
    band_hz: float = LONG_PERIOD_HZ,
    sensors: Mapping[Name, Channel] | None = None,
    named: Collection[Name] = (),
) -> dict[str, Name]:
    """The channels to use as Z, 1, 2 and P for waves near `band_hz`, as far as there are any.

    Of those fast enough for that band, a `named` one is best, and then the one that responds best
    there. Among equals it is the slowest of at least `wanted_hz`, and otherwise the fastest.
    """

    def rank(name: Name) -> tuple[Any, ...]:
        rate, code = rates_hz[name], name[1]
        slow = rate < 0.999 * wanted_hz
        deaf = deafness(code, (sensors or {}).get(name, Channel()), band_hz)
        # A hydrophone's poles may leave out its own corner, and then only its code tells.
        short = code[0] in SHORT_PERIOD and (is_pressure(code) or band_hz < 0.1)
        fitness = rate < 2 * band_hz, name not in named, code[1] in "LN", deaf
        speed = (short, slow) if band_hz < 0.1 else (slow, short)
        return *fitness, *speed, -rate if slow else rate, name

    names = sorted((n for n in rates_hz if len(n[1]) == 3 and rates_hz[n] >= SLOWEST_HZ), key=rank)
    gauges = [name for name in names if is_pressure(name[1])]
    chosen = {"P": gauges[0]} if gauges else {}
    for location, channel in names:
        if channel[1] in "HXLN" and channel[2] in "Z3":
            chosen["Z"] = (location, channel)
            for letters in ("NE", "12"):
                pair = [(location, channel[:2] + letter) for letter in letters]
                if all(name in names for name in pair):
                    chosen["1"], chosen["2"] = pair
            break
    return chosen


def sensors_of(channels: Any) -> dict[Name, Channel]:
    """What the rows of one station's channel table say of each channel; the last epoch wins."""
    fields = channels[["location", "channel", *Channel._fields]].itertuples(False, None)
    return {(location, code): Channel(*rest) for location, code, *rest in fields}
