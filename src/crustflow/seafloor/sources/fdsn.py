"""What `source: fdsn` hands over for ocean-bottom stations: whole days, and earthquakes."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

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
from crustflow.seafloor.files import choose_channels
from crustflow.seafloor.sources.local import with_stage_gains
from crustflow.sources.fdsn.centres import DataCentres, Window, epoch_spans

CHANNELS = ["?H?", "?DH", "?DO", "?DG", "?XH"]
BYTES_PER_SAMPLE = 2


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
    epochs: list[Any], start_s: float, end_s: float, wanted_hz: float, needed: str
) -> Iterator[tuple[Window, float]]:
    """The best channels and their rates, in each stretch of time between changes of epoch."""
    edges = sorted({np.clip(t, start_s, end_s) for (_, *span), _ in epochs for t in span})
    for first_s, last_s in pairwise(edges):
        open_now = {
            codes[2:]: (codes, rate)
            for (codes, opened_s, closed_s), rate in epochs
            if opened_s <= first_s and closed_s >= last_s
        }
        chosen = choose_channels({name: rate for name, (_, rate) in open_now.items()}, wanted_hz)
        if all(role in chosen for role in needed):
            for codes, rate in (open_now[name] for name in chosen.values()):
                yield Window._make((*codes, first_s, last_s)), rate


def plan_seafloor_records(
    data: DataSettings, metadata: Metadata, arrivals: pd.DataFrame, settings: SeafloorSettings
) -> tuple[list[list[Window]], float]:
    """Each station's days and local P waves, and the samples that they hold in all."""
    dates = epoch_seconds([data.start, data.end])
    plans = []
    for _, station in metadata.stations.iterrows():
        channels, own = rows_of(metadata.channels, station), rows_of(arrivals, station)
        epochs = list(zip(epoch_spans(channels), channels["sample_rate_hz"], strict=True))
        plan = list(_windows(epochs, dates[0], dates[1], settings.spectra.sample_rate_hz, "ZP"))
        own = own[own["phase"] == "P"]
        for start_s, end_s in zip(*map(epoch_seconds, (own["start"], own["end"])), strict=True):
            plan += _windows(epochs, start_s, end_s, 4 * settings.ps.band_hz[1], "Z12")
        plans.append(plan)
    samples = sum((window.end - window.start) * rate for plan in plans for window, rate in plan)
    return [[window for window, _ in plan] for plan in plans], samples


def fetch_seafloor_records(
    centres: DataCentres,
    metadata: Metadata,
    arrivals: pd.DataFrame,
    settings: SeafloorSettings,
    folder: str | Path,
) -> None:
    """Fetch each station's records in turn, and index them in `folder`."""
    plans, samples = plan_seafloor_records(centres.data, metadata, arrivals, settings)
    gigabytes = samples * BYTES_PER_SAMPLE / 1e9
    (log.warning if gigabytes > 10 else log.info)(
        "These records take about %.0f GB in the cache. Shorter dates take less, and so does "
        "seafloor.spectra.sample_rate_hz: 1 where a centre has 1 Hz channels.",
        gigabytes,
    )
    write_index([], folder)
    for plan in plans:
        write_index(centres.waveforms(plan), folder)
