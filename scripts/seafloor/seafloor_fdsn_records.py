"""Fetch the ocean-bottom stations' continuous days and local earthquakes into the cache."""

from crustflow.config.data import DataSettings
from crustflow.config.download import DownloadSettings
from crustflow.config.seafloor import SeafloorSettings
from crustflow.formats.stations import Metadata
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.sources.fdsn import fetch_seafloor_records
from crustflow.sources.fdsn.centres import DataCentres

with logged(snakemake.log[0]):
    inputs, params = snakemake.input, snakemake.params
    download = DownloadSettings(**params.download, **vars(params.manners))
    centres = DataCentres(DataSettings(**params.data), download)
    metadata = Metadata(read_table(inputs.stations), read_table(inputs.channels))
    settings, arrivals = SeafloorSettings(**params.seafloor), read_table(inputs.arrivals)
    folder = snakemake.output.waveforms
    fetch_seafloor_records(centres, metadata, arrivals, settings, folder, params.attempt)
