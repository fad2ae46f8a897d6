"""What the metadata say of one channel at one time."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from crustflow.formats.stations import ANY_LOCATION
from crustflow.formats.waveforms import epoch_seconds
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import RejectedRecord

# The last letters of three channels that together make a seismometer.
COMPONENT_SETS = ("ZNE", "Z12", "123", "UVW", "ZRT")
# Metres in the unit of length, and time derivatives of displacement.
LENGTHS = {"M": 1.0, "CM": 1e-2, "MM": 1e-3, "UM": 1e-6, "NM": 1e-9}
DERIVATIVES = {"": 0, "S": 1, "SEC": 1, "S**2": 2, "S/S": 2, "S^2": 2, "S2": 2, "SEC**2": 2}


class Channel(NamedTuple):
    """One epoch of a channel. NaN and empty text mean unknown."""

    azimuth_deg: float = np.nan
    dip_deg: float = np.nan
    gain: float = np.nan
    gain_hz: float = np.nan
    input_units: str = ""
    poles: str = ""
    zeros: str = ""

    def response(self, frequency_hz: Array) -> Array:
        """Counts per input unit: the analogue poles and zeros, scaled to the stated gain."""
        s = 2j * np.pi * np.append(frequency_hz, np.nan_to_num(self.gain_hz, nan=1.0))
        shape = np.ones_like(s)
        for zero in self.zeros.split():
            shape *= s - complex(zero)
        for pole in self.poles.split():
            shape /= s - complex(pole)
        return shape[:-1] / abs(shape[-1]) * np.nan_to_num(self.gain, nan=1.0)

    def displacement_response(self, frequency_hz: Array) -> Array:
        """Counts per metre of ground displacement. Unknown units are taken as m/s."""
        length, _, per = self.input_units.partition("/")
        order = DERIVATIVES.get(per, 1) if length in LENGTHS else 1
        to_input = (2j * np.pi * frequency_hz) ** order / LENGTHS.get(length, 1.0)
        return self.response(frequency_hz) * to_input


class Epochs:
    """One station's channel epochs, found by name and time."""

    def __init__(self, channels: pd.DataFrame) -> None:
        self._epochs: dict[tuple[str, str], list[tuple[float, float, Channel]]] = {}
        names = ("location", "channel", *Channel._fields)
        rows = list(zip(*(channels[name].tolist() for name in names), strict=True))
        starts, ends = epoch_seconds(channels["start"]), epoch_seconds(channels["end"])
        for row in np.argsort(-starts, kind="stable"):
            location, code, *fields = rows[row]
            epoch = starts[row], ends[row], Channel(*fields)
            self._epochs.setdefault((location, code), []).append(epoch)

    def at(self, location: str, channel: str, time_s: float) -> Channel:
        """The latest epoch that holds the time. All is unknown at a station with no channels."""
        listed = self._epochs.get((location, channel)) or self._epochs.get((ANY_LOCATION, channel))
        for start_s, end_s, epoch in listed or []:
            if not (time_s < start_s or time_s > end_s):  # NaN leaves an end open.
                return epoch
        if self._epochs:
            raise RejectedRecord("no_metadata", f"no epoch of {location}.{channel} holds the event")
        return Channel()
