"""Fetch the picks of the earthquakes around the stations."""

from crustflow.config.data import DataSettings
from crustflow.config.download import DownloadSettings
from crustflow.relocation.sources.bulletins import fetch_bulletin
from crustflow.runtime.logs import logged
from crustflow.sources.fdsn.centres import DataCentres

with logged(snakemake.log[0]):
    params = snakemake.params
    download = DownloadSettings(**params.download, **vars(params.manners))
    centres = DataCentres(DataSettings(**params.data), download)
    bulletin = fetch_bulletin(centres, params.relocation["catalog_radius_deg"])
    bulletin.write(snakemake.output, snakemake.wildcards.source)
