"""Estimate the whole region's download, and stop if it is too large."""

from pathlib import Path

import pandas as pd

from crustflow.config.data import DataSettings, SelectionSettings
from crustflow.config.download import DownloadSettings
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.sources.fdsn.centres import DataCentres
from crustflow.sources.fdsn.sizes import bytes_to_fetch, require_room
from crustflow.sources.fdsn.teleseisms import first_choices

with logged(snakemake.log[0]):
    inputs, params = snakemake.input, snakemake.params
    download = DownloadSettings(**params.download, **vars(params.manners))
    centres = DataCentres(DataSettings(**params.data), download)
    batches = map(read_table, sorted(Path(inputs.pairs).glob("*.csv")))
    channels, selection = read_table(inputs.channels), SelectionSettings(**params.selection)
    size = bytes_to_fetch(centres, first_choices(centres, batches, channels, selection), channels)
    require_room(centres, size)
    write_table(pd.DataFrame({"uncached_gb": [size / 1e9]}), snakemake.output.estimate, "fdsn")
