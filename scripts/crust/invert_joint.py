"""Fine and simplified models for each subset of one batch's stations."""

from pathlib import Path

from crustflow.config.joint import JointSettings
from crustflow.crust.joint.station import invert_station
from crustflow.formats.products import read_product, station_files, write_product
from crustflow.formats.stations import rows_of, stations_in
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    inputs, wildcards = snakemake.input, snakemake.wildcards
    settings, folder = JointSettings(**snakemake.params.joint), Path(snakemake.output.results)
    files, dispersion = station_files(inputs.receiver_functions), read_table(inputs.dispersion)
    for code, station in stations_in(inputs.stations, wildcards.batch).items():
        result = invert_station(read_product(files[code]), rows_of(dispersion, station), settings)
        write_product(result, folder / f"{code}.nc", wildcards.source, joint=settings)
