"""Estimate the orientation of one batch's sensors from P motion."""

import pandas as pd

from crustflow.config.orientation import OrientationSettings
from crustflow.formats.channels import Epochs
from crustflow.formats.products import read_product, station_files
from crustflow.formats.stations import rows_of
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.orientation import find_periods, measure_events, warn_of_periods

with logged(snakemake.log[0]):
    settings, source = (
        OrientationSettings(**snakemake.params.orientation),
        snakemake.wildcards.source,
    )
    channels, events = read_table(snakemake.input.channels), []
    for path in station_files(snakemake.input.records).values():
        records = read_product(path)
        events.append(measure_events(records, Epochs(rows_of(channels, records.attrs)), settings))
    periods = pd.concat([find_periods(own, settings) for own in events])
    warn_of_periods(periods, settings)
    write_table(pd.concat(events), snakemake.output.events, source)
    write_table(periods, snakemake.output.periods, source)
