"""Each pressure gauge's gain in each large earthquake."""

import pandas as pd

from crustflow.config.seafloor import SeafloorSettings
from crustflow.formats.stations import rows_of, stations_in
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers
from crustflow.seafloor.gauge_gain import EVENT_FIELDS, event_gains
from crustflow.seafloor.records import StationRecords


def calibrate(code: str) -> list[dict]:
    row, spectra = stations[code], settings.spectra
    records = StationRecords.open(inputs.waveforms, code, rows_of(channels, row), settings)
    return event_gains(records, row, rows_of(arrivals, row), settings.gain, spectra.sample_rate_hz)


with logged(snakemake.log[0]):
    inputs, settings = snakemake.input, SeafloorSettings(**snakemake.params.seafloor)
    stations, channels = stations_in(inputs.stations), read_table(inputs.channels)
    arrivals = read_table(inputs.arrivals)
    rows = [row for own in map_workers(calibrate, stations, snakemake.threads) for row in own]
    table = pd.DataFrame(rows, columns=EVENT_FIELDS)
    write_table(table, snakemake.output.gains, snakemake.wildcards.source)
