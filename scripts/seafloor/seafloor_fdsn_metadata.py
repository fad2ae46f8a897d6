"""Fetch the ocean-bottom stations' metadata, and the local and the large earthquakes."""

from crustflow.config.data import DataSettings
from crustflow.config.download import DownloadSettings
from crustflow.config.seafloor import SeafloorSettings
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.files import describe_stations
from crustflow.seafloor.sources.fdsn import fetch_seafloor_metadata
from crustflow.sources.fdsn.centres import DataCentres

with logged(snakemake.log[0]):
    params, output = snakemake.params, snakemake.output
    download = DownloadSettings(**params.download, **vars(params.manners))
    centres = DataCentres(DataSettings(**params.data), download)
    settings = SeafloorSettings(**params.seafloor)
    metadata, events = fetch_seafloor_metadata(centres, settings)
    stations = describe_stations(*metadata, centres.data.stations, settings.channels)
    write_table(stations, output.stations, "fdsn")
    write_table(metadata.channels, output.channels, "fdsn")
    write_table(events, output.events, "fdsn")
