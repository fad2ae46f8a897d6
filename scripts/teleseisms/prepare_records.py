"""Cut, check, correct and rotate one batch's records."""

from pathlib import Path

from crustflow.config.data import SelectionSettings
from crustflow.config.receiver_functions import RecordSettings
from crustflow.formats.products import write_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import read_table, write_table
from crustflow.formats.waveforms import Archive
from crustflow.runtime.logs import logged
from crustflow.sources.fdsn.missing import read_missing, with_causes
from crustflow.teleseisms.records import prepare_station

with logged(snakemake.log[0]):
    inputs, batch, source = snakemake.input, snakemake.wildcards.batch, snakemake.wildcards.source
    settings = RecordSettings(**snakemake.params.records)
    selection = SelectionSettings(**snakemake.params.selection)
    pairs, channels = read_table(Path(inputs.pairs) / f"{batch}.csv"), read_table(inputs.channels)
    folder = Path(snakemake.output.records)
    for code, station in stations_in(inputs.stations, batch).items():
        archive = Archive(inputs.waveforms, code)
        records, outcomes = prepare_station(station, pairs, archive, channels, settings, selection)
        outcomes = with_causes(outcomes, read_missing(inputs.waveforms, code), settings.window_s)
        write_product(records, folder / f"{code}.nc", source, records=settings)
        write_table(outcomes, folder / f"{code}.csv", source)
