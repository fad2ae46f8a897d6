"""Ocean-bottom records from the user's files or from data centres."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crustflow.config.data import DataSettings
from crustflow.formats.channels import Channel
from crustflow.formats.events import no_events, read_events
from crustflow.formats.obspy_files import read_with_obspy
from crustflow.formats.packed import each_plain_file
from crustflow.formats.stations import Metadata, read_stations
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.sources.local import index_files

GAIN_HZ = np.array([0.02])
CODES = ["network", "station", "location", "channel"]


def _stage_gains(files: Iterable[Path]) -> dict[tuple[Any, ...], float]:
    gains = {}
    for _, inventory in filter(None, (read_with_obspy(file, "inventory") for file in files)):
        for network in inventory:
            for station, channel in ((one, channel) for one in network for channel in one):
                try:
                    value = channel.response.get_evalresp_response_for_frequencies(
                        GAIN_HZ, "DEF", hide_sensitivity_mismatch_warning=True
                    )
                except Exception:  # No stages, or broken ones: the stated sensitivity stands.
                    continue
                codes = network.code, station.code, channel.location_code.strip("- "), channel.code
                start = pd.Timestamp(channel.start_date and channel.start_date.datetime)
                gains[*codes, start] = abs(value[0])
    return gains


def with_stage_gains(channels: pd.DataFrame, files: Iterable[Path]) -> pd.DataFrame:
    """Channels whose gains are those of their whole chain of stages in these files.

    A stated sensitivity can be some percent off, and compliance would take all of that error.
    """
    gains, channels = _stage_gains(files), channels.copy()
    for label, row in channels.iterrows():
        if not abs(row["gain"]) > 0:
            continue
        stated = abs(Channel(*row[list(Channel._fields)]).response(GAIN_HZ)[0])
        ratio = gains.get((*row[CODES], row["start"]), stated) / stated
        if 0.8 < ratio < 1.25:
            channels.loc[label, "gain"] *= ratio
        else:
            name = ".".join(row[CODES])
            log.warning("%s: its stages give %.3g of the stated gain, which is used.", name, ratio)
    return channels


def read_local_seafloor(data: DataSettings) -> tuple[Metadata, pd.DataFrame, list[tuple[Any, ...]]]:
    """Station metadata, any events, and the index of any waveforms."""
    if not isinstance(data.stations, str):
        raise InputError("The seafloor product needs water depths. Set data.stations to a file.")
    if not (data.compliance or data.waveforms):
        raise InputError("The seafloor product needs data.compliance or data.waveforms.")
    stations, channels = read_stations(data.stations)
    events = read_events(data.events) if data.events else no_events()
    if not data.waveforms:
        return Metadata(stations, channels), events, []
    only = stations.drop_duplicates("station", keep=False).set_index("station")["network"]
    rows = [(row[0] or only.get(row[1], ""), *row[1:]) for row in index_files(data.waveforms)]
    listed = set(zip(stations["network"], stations["station"], strict=True))
    if unlisted := sorted({".".join(row[:2]) for row in rows if row[:2] not in listed}):
        log.warning("Not used, as data.stations lacks them: %s.", ", ".join(unlisted))
    channels = with_stage_gains(channels, each_plain_file(data.stations))
    return Metadata(stations, channels), events, rows
