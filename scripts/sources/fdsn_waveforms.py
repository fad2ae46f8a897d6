"""Fetch one batch's records into the cache, and index them."""

from pathlib import Path

from crustflow.config.data import DataSettings, SelectionSettings
from crustflow.config.download import DownloadSettings
from crustflow.formats.tables import read_table
from crustflow.formats.waveforms import write_index
from crustflow.runtime.logs import logged
from crustflow.sources.fdsn.centres import DataCentres
from crustflow.sources.fdsn.missing import write_missing
from crustflow.sources.fdsn.teleseisms import fetch_p_windows
from crustflow.teleseisms.soundness import check_channel

with logged(snakemake.log[0]):
    inputs, params = snakemake.input, snakemake.params
    download = DownloadSettings(**params.download, **vars(params.manners))
    centres = DataCentres(DataSettings(**params.data), download)
    pairs = read_table(Path(inputs.pairs) / f"{snakemake.wildcards.batch}.csv")
    channels, selection = read_table(inputs.channels), SelectionSettings(**params.selection)
    rows, missing = fetch_p_windows(centres, pairs, channels, selection, check_channel)
    write_index(rows, snakemake.output.waveforms)
    write_missing(missing, snakemake.output.waveforms, params.attempt)
