"""Read the user's ocean-bottom stations and events, and index the waveform files."""

from crustflow.config.data import DataSettings
from crustflow.formats.tables import write_table
from crustflow.formats.waveforms import write_index
from crustflow.runtime.logs import logged
from crustflow.seafloor.files import describe_stations
from crustflow.seafloor.sources.local import read_local_seafloor

with logged(snakemake.log[0]):
    data, output = DataSettings(**snakemake.params.data), snakemake.output
    metadata, events, index = read_local_seafloor(data)
    stations = describe_stations(*metadata, data.stations, snakemake.params.seafloor["channels"])
    write_table(stations, output.stations, "local")
    write_table(metadata.channels, output.channels, "local")
    write_table(events, output.events, "local")
    write_index(index, output.waveforms)
