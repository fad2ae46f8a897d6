"""Gather the ocean-bottom stations' inversions."""

from pathlib import Path

from crustflow.formats.products import link_product
from crustflow.formats.stations import station_codes
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.runtime.station_names import StationNames
from crustflow.seafloor.tables import seafloor_table

with logged(snakemake.log[0]):
    inputs, output = snakemake.input, snakemake.output
    folders = {Path(folder).name: Path(folder) for folder in inputs.results}
    StationNames(folders).review("seafloor.inversion.stations", snakemake.params.overridden)
    rows = {
        code: read_table(own / "row.csv").to_dict("records")[0] for code, own in folders.items()
    }
    stations, delays, status = map(read_table, (inputs.stations, inputs.delays, inputs.status))
    table = seafloor_table(stations, map(rows.get, station_codes(stations)), delays, status)
    write_table(table, output.table, snakemake.wildcards.source)
    for code, own in folders.items():
        if (own / "draws.nc").exists():
            link_product(own / "draws.nc", Path(output.draws) / f"{code}.nc")
            link_product(own / "model.nc", Path(output.models) / f"{code}.nc")
