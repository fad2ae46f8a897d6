"""Read the user's stations and events, and index the waveform files."""

from crustflow.config.data import DataSettings
from crustflow.formats.tables import write_table
from crustflow.formats.waveforms import write_index
from crustflow.runtime.logs import logged
from crustflow.sources.local import read_local

with logged(snakemake.log[0]):
    metadata, events, index = read_local(DataSettings(**snakemake.params.data))
    write_table(metadata.stations, snakemake.output.stations, "local")
    write_table(metadata.channels, snakemake.output.channels, "local")
    write_table(events, snakemake.output.events, "local")
    write_index(index, snakemake.output.waveforms)
