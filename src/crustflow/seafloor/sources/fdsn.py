"""What `source: fdsn` hands over for ocean-bottom stations: whole days, and earthquakes."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from crustflow.config.data import DataSettings
from crustflow.config.seafloor import SeafloorSettings
from crustflow.earth.geodesy import distance_azimuth, mean_position
from crustflow.formats.events import read_events, tidy_events
from crustflow.formats.stations import Metadata, rows_of, station_codes
from crustflow.formats.waveforms import epoch_seconds, write_index
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.paths import resolve_path
from crustflow.seafloor.channels import (
    DEAF,
    LOCAL_HZ,
    LONG_PERIOD_HZ,
    choose_channels,
    deafness,
    named_among,
    sensors_of,
)
from crustflow.seafloor.noise_days import READY_DAYS
from crustflow.seafloor.sources.days import DroppedDays
from crustflow.seafloor.sources.local import with_stage_gains
from crustflow.sources.fdsn.centres import DataCentres
from crustflow.sources.fdsn.missing import write_missing
from crustflow.sources.fdsn.sizes import BYTES_PER_SAMPLE as BYTES_PER_SAMPLE
from crustflow.sources.fdsn.sizes import bytes_to_fetch, require_room
from crustflow.sources.fdsn.windows import Window, epoch_spans

CHANNELS = ["?H?", "?DH", "?DO", "?DG", "?XH"]
LESS = (
    "So does seafloor.spectra.sample_rate_hz: 1, where a centre has 1 Hz channels. With "
    "download.keep_days: false, the disk holds only one day at a time."
)
# Windows, each with its channel's sample rate.
Rated = list[tuple[Window, float]]


class Plan(NamedTuple):
    """What to fetch of one station. The Rayleigh waves lie within its days."""

    days: Rated
    local: Rated
    rayleigh: Rated


def fetch_seafloor_metadata(
    centres: DataCentres, settings: SeafloorSettings
) -> tuple[Metadata, pd.DataFrame]:
    """The stations, the local earthquakes around them, and the large ones anywhere."""
    stations, channels = centres.stations(CHANNELS)
    if channels.empty:
        raise InputError(
            "None of data.stations was found. Check the codes, data.provider, data.start and "
            "data.end."
        )
    codes, cache = set(station_codes(channels)), resolve_path(centres.download.cache)
    replies = [
        file
        for file in sorted(cache.glob("*/stations/*/*.xml"), key=lambda file: file.stat().st_mtime)
        if file.parent.name in codes or "%" in file.parent.name  # A quoted wildcard.
    ]
    metadata = Metadata(stations, with_stage_gains(channels, replies))
    if centres.data.events:
        return metadata, read_events(centres.data.events)
    places = stations["latitude"], stations["longitude"]
    latitude, longitude = (round(value, 1) for value in mean_position(*places))
    reach = np.nanmax(distance_azimuth(latitude, longitude, *places)[0]) + settings.ps.distance_deg
    circle = (latitude, longitude, min(float(np.ceil(reach + 0.2)), 180))
    near = centres.events(magnitude=settings.ps.magnitude, circle=circle)
    events = pd.concat([near, centres.events(magnitude=settings.gain.magnitude)])
    return metadata, tidy_events(events.drop_duplicates("event_id"))


def _windows(
    channels: pd.DataFrame,
    spans: list[tuple[float, float]],
    wanted_hz: float,
    band_hz: float,
    named: Sequence[str],
) -> Iterator[tuple[Window, float]]:
    """The best channels and their rates, in each stretch of time between changes of epoch."""
    epochs, rates = epoch_spans(channels), channels["sample_rate_hz"].tolist()
    sensors = [sensors_of(channels.iloc[[row]]) for row in range(len(channels))]
    for start_s, end_s in spans:
        edges = sorted({min(max(t, start_s), end_s) for _, *span in epochs for t in span})
        for first_s, last_s in pairwise(edges):
            rows = {
                codes[2:]: row
                for row, (codes, opened_s, closed_s) in enumerate(epochs)
                if opened_s <= first_s and closed_s >= last_s
            }
            chosen = choose_channels(
                {name: rates[row] for name, row in rows.items()},
                wanted_hz,
                band_hz,
                {name: sensors[row][name] for name, row in rows.items()},
                named_among(named, ".".join(epochs[0][0][:2]), rows),
            )
            if all(role in chosen for role in ("Z12" if band_hz == LOCAL_HZ else "ZP")):
                for row in (rows[name] for name in chosen.values()):
                    yield Window(*epochs[row][0], first_s, last_s), rates[row]


def _plan(
    data: DataSettings, channels: pd.DataFrame, arrivals: pd.DataFrame, settings: SeafloorSettings
) -> Plan:
    def spans(phase: str) -> list[tuple[float, float]]:
        own = arrivals[arrivals["phase"] == phase]
        return list(
            zip(*(epoch_seconds(own[key]).tolist() for key in ("start", "end")), strict=True)
        )

    start_s, end_s = epoch_seconds([data.start, data.end]).tolist()
    surface = [
        (max(a, start_s), min(b, end_s)) for a, b in spans("Rayleigh") if a < end_s and b > start_s
    ]
    slow = settings.spectra.sample_rate_hz, LONG_PERIOD_HZ, settings.channels
    fast = 4 * settings.ps.band_hz[1], LOCAL_HZ, settings.channels
    return Plan(
        list(_windows(channels, [(start_s, end_s)], *slow)),
        list(_windows(channels, spans("P"), *fast)),
        list(_windows(channels, surface, *slow)),
    )


def _bare(rated: Rated) -> list[Window]:
    return [window for window, _ in rated]


def _bytes(rated: Rated) -> float:
    return BYTES_PER_SAMPLE * sum((window.end - window.start) * rate for window, rate in rated)


def _plans(
    data: DataSettings, metadata: Metadata, arrivals: pd.DataFrame, settings: SeafloorSettings
) -> Iterator[tuple[str, pd.DataFrame, Plan]]:
    for _, station in metadata.stations.iterrows():
        code, channels = (
            "{network}.{station}".format(**station),
            rows_of(metadata.channels, station),
        )
        plan, sensors = (
            _plan(data, channels, rows_of(arrivals, station), settings),
            sensors_of(channels),
        )
        names = sorted({window[2:4] for window in _bare(plan.days)})
        log.info(
            "%s: the days come from %s.", code, ", ".join(map(".".join, names)) or "no channel"
        )
        if deaf := [
            one[1] for one in names if deafness(one[1], sensors[one], LONG_PERIOD_HZ) >= DEAF
        ]:
            log.warning(
                "%s: %s hardly responds at %g Hz, so compliance may fail. See seafloor.channels.",
                *(code, ", ".join(deaf), LONG_PERIOD_HZ),
            )
        yield code, channels, plan


def plan_seafloor_records(
    data: DataSettings, metadata: Metadata, arrivals: pd.DataFrame, settings: SeafloorSettings
) -> tuple[list[list[Window]], float]:
    """Each station's days and local P waves, and the samples that they hold in all."""
    plans = [plan.days + plan.local for *_, plan in _plans(data, metadata, arrivals, settings)]
    return list(map(_bare, plans)), sum(map(_bytes, plans)) / BYTES_PER_SAMPLE


def fetch_seafloor_records(
    centres: DataCentres,
    metadata: Metadata,
    arrivals: pd.DataFrame,
    settings: SeafloorSettings,
    folder: str | Path,
    attempt: int = 0,
) -> None:
    """Fetch each station's records in turn, if there is room, and index them in `folder`."""
    kept: dict[str, list[Window]] = {}
    dropped: dict[str, DroppedDays] = {}
    for code, channels, plan in _plans(centres.data, metadata, arrivals, settings):
        if centres.download.keep_days:
            kept[code] = _bare(plan.days + plan.local)
        else:
            kept[code] = _bare(plan.rayleigh + plan.local)
            dropped[code] = DroppedDays(centres, code, channels, _bare(plan.days), settings)
    lasting = bytes_to_fetch(centres, kept.values(), metadata.channels)
    pending = [one.pending() for one in dropped.values()]
    passing = [bytes_to_fetch(centres, [chain(*days)], metadata.channels) for days in pending]
    one_day = max(
        (size / len(days) for size, days in zip(passing, pending, strict=True) if days), default=0
    )
    require_room(centres, lasting + sum(passing), lasting + one_day, LESS)
    write_index([], folder)
    missing = []
    for code, windows in kept.items():
        rows, lacking = centres.fetch(windows)
        if code in dropped:
            days = dropped[code].fetch(Path(folder, READY_DAYS, code), {row[-1] for row in rows})
            rows, lacking = list(dict.fromkeys(rows + days.rows)), lacking + days.missing
        write_index(rows, folder)
        missing += lacking
    write_missing(missing, folder, attempt)
