"""Simulate each ocean-bottom station's raw days and local earthquakes."""

from pathlib import Path

import pandas as pd

from crustflow.config.data import DataSettings
from crustflow.config.seafloor import SeafloorTwinSettings
from crustflow.formats.stations import rows_of, stations_in
from crustflow.formats.tables import read_table
from crustflow.formats.waveforms import write_index
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers
from crustflow.seafloor.sources.twin_records import TwinStation, simulate_seafloor
from crustflow.seafloor.sources.twin_survey import first_day


def simulate(code: str) -> None:
    row = stations[code]
    own = rows_of(planted, row).iloc[0], rows_of(channels, row)
    station = TwinStation(row, *own, twin, params.seed)
    index = simulate_seafloor(station, days, events, rows_of(arrivals, row), folder / code)
    write_index(index, folder)


with logged(snakemake.log[0]):
    inputs, params, folder = snakemake.input, snakemake.params, Path(snakemake.output.waveforms)
    twin, stations = SeafloorTwinSettings(**params.twin["seafloor"]), stations_in(inputs.stations)
    days = pd.date_range(first_day(DataSettings(**params.data).start), periods=twin.days)
    planted, channels = read_table(inputs.planted), read_table(inputs.channels)
    events, arrivals = read_table(inputs.events), read_table(inputs.arrivals)
    map_workers(simulate, stations, snakemake.threads)
