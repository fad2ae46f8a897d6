"""Plant earthquakes and simulate their picks."""

import pandas as pd

from crustflow.config.relocation import RelocationSettings, RelocationTwinSettings
from crustflow.formats.tables import write_table
from crustflow.relocation.files.picks import read_station_places
from crustflow.relocation.sources.twin import simulate_bulletin
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    params, source = snakemake.params, snakemake.wildcards.source
    bulletin, planted = simulate_bulletin(
        read_station_places(params.data["stations"]),
        RelocationSettings(**params.relocation),
        RelocationTwinSettings(**params.twin["relocation"]),
        params.seed,
        pd.Timestamp(params.data["start"] or "2020-01-01"),
        snakemake.threads,
    )
    bulletin.write(snakemake.output, source)
    write_table(planted, snakemake.output.planted, source)
