"""One depth and one grade for each station, and the map between them."""

from pathlib import Path

import pandas as pd

from crustflow.config.moho import MohoSettings
from crustflow.crust.moho.grading import grade_stations
from crustflow.crust.moho.result import MohoResult
from crustflow.crust.moho.surface import as_geojson, map_moho
from crustflow.formats.products import read_product, station_files, write_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    output, source = snakemake.output, snakemake.wildcards.source
    settings, files = MohoSettings(**snakemake.params.moho), station_files(snakemake.input.fits)
    settings.warn_of_unknown("moho", files)
    fits, rows = [read_product(files[code]) for code in stations_in(snakemake.input.stations)], []
    for graded in grade_stations(fits, settings):
        result = MohoResult.of(graded)
        own = settings.for_station(result.code)
        write_product(graded, Path(output.results) / f"{result.code}.nc", source, moho=own)
        rows.append(result.row())
    table = pd.DataFrame(rows).assign(source=source)
    write_table(table, output.table)
    Path(output.points).write_text(as_geojson(table), encoding="utf-8")
    write_product(map_moho(table), output.grid, source, moho=settings)
