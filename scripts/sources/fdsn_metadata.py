"""Fetch the stations' responses and the catalogue."""

from crustflow.config.data import DataSettings, SelectionSettings
from crustflow.config.download import DownloadSettings
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged
from crustflow.sources.fdsn.centres import DataCentres
from crustflow.sources.fdsn.teleseisms import fetch_metadata

with logged(snakemake.log[0]):
    params, output = snakemake.params, snakemake.output
    download = DownloadSettings(**params.download, **vars(params.manners))
    centres = DataCentres(DataSettings(**params.data), download)
    metadata, events = fetch_metadata(centres, SelectionSettings(**params.selection))
    write_table(metadata.stations, output.stations, "fdsn")
    write_table(metadata.channels, output.channels, "fdsn")
    write_table(events, output.events, "fdsn")
