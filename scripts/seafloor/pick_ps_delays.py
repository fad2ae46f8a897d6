"""Pick P and Ps in each local earthquake, and average each station's delays."""

from pathlib import Path

import pandas as pd

from crustflow.config.seafloor import SeafloorSettings
from crustflow.formats.products import write_product
from crustflow.formats.stations import rows_of, stations_in
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers
from crustflow.seafloor.files import read_ps_picks
from crustflow.seafloor.ps_delays import DELAY_FIELDS, station_delay
from crustflow.seafloor.records import StationRecords


def pick(code: str) -> tuple[dict, pd.DataFrame]:
    row = stations[code]
    records = StationRecords.open(inputs.waveforms, code, rows_of(channels, row), settings)
    own = rows_of(arrivals, row), rows_of(given, row)
    delay, picks, envelopes = station_delay(records, row, *own, settings.ps)
    write_product(envelopes, Path(output.envelopes) / f"{code}.nc", source, ps=settings.ps)
    return row.to_dict() | delay, picks


with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    settings, stations = SeafloorSettings(**snakemake.params.seafloor), stations_in(inputs.stations)
    channels, arrivals = read_table(inputs.channels), read_table(inputs.arrivals)
    given = read_ps_picks(settings.ps_picks, read_table(inputs.stations))
    delays, picks = zip(*map_workers(pick, stations, snakemake.threads), strict=True)
    write_table(pd.DataFrame(delays, columns=DELAY_FIELDS).dropna(), output.delays, source)
    write_table(pd.concat(picks), output.picks, source)
