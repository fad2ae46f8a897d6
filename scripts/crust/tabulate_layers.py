"""Gather the sites' layered searches."""

from pathlib import Path

from crustflow.crust.layers.result import LayersResult
from crustflow.crust.layers.tables import layers_table
from crustflow.formats.products import link_product, read_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged
from crustflow.runtime.station_names import StationNames, site_members

with logged(snakemake.log[0]):
    sites = site_members(list(stations_in(snakemake.input.stations)), snakemake.params.sites)
    lone = [codes[0] for codes in sites.values() if len(codes) == 1]
    StationNames([*sites, *lone]).review("layers.stations", snakemake.params.overridden)
    rows = []
    for path in snakemake.input.searches:
        result = LayersResult.of(read_product(path))
        link_product(path, Path(snakemake.output.searches) / f"{result.station}.nc")
        rows.append(result.row())
    write_table(layers_table(rows), snakemake.output.table, snakemake.wildcards.source)
