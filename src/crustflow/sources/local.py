"""The user's own files."""

from typing import Any

import pandas as pd

from crustflow.config.data import DataSettings
from crustflow.formats.events import read_events
from crustflow.formats.stations import Metadata, read_stations
from crustflow.formats.waveforms import index_rows, read_traces
from crustflow.runtime.errors import InputError, RejectedRecord
from crustflow.runtime.logs import log
from crustflow.runtime.paths import matching_files


def index_files(patterns: list[str]) -> list[tuple[Any, ...]]:
    """Index rows for every readable file. The others are listed in the log and skipped."""
    rows, skipped = [], 0
    for file in matching_files(patterns):
        try:
            rows += index_rows(read_traces(file, headonly=True), file)
        except RejectedRecord as failure:
            skipped += 1
            log.info("Skipped %s", failure.detail)
    if skipped:
        log.warning(
            "%d files hold no readable waveforms and were skipped; the log lists them.", skipped
        )
    if not rows:
        raise InputError(f"data.waveforms ({', '.join(patterns)}) holds no miniSEED or SAC file.")
    return rows


def read_local(data: DataSettings) -> tuple[Metadata, pd.DataFrame, list[tuple[Any, ...]]]:
    """Station metadata, events and the waveform index."""
    if not (data.waveforms and data.events and isinstance(data.stations, str)):
        raise InputError(
            "source: local needs data.waveforms, data.stations and data.events as files."
        )
    return read_stations(data.stations), read_events(data.events), index_files(data.waveforms)
