"""Gather the stations, test every subset's model, and write the tables and model96 files."""

from pathlib import Path

from crustflow.config.joint import JointSettings
from crustflow.crust.joint.station import subset_model
from crustflow.crust.joint.tables import joint_table, mean_model, station_table
from crustflow.formats.models import write_model96
from crustflow.formats.products import link_product, read_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    settings, source = JointSettings(**snakemake.params.joint), snakemake.wildcards.source
    output, stations = snakemake.output, stations_in(snakemake.input.stations)
    files = dict(sorted((Path(path).stem, path) for path in snakemake.input.results))
    for code, path in files.items():
        link_product(path, Path(output.results, stations[code]["batch"], f"{code}.nc"))
    results = {code: read_product(path) for code, path in files.items()}
    table = joint_table(results, settings)
    write_table(table, output.table, source)
    write_table(station_table(table), output.stations, source)
    mean = mean_model(results, table, settings)
    write_model96(mean, output.mean, f"Mean model, source {source}", settings.spherical)
    for code, result in results.items():
        for number in [] if result.attrs["reason"] else result["subset"].values:
            model, path = subset_model(result.sel(subset=number)), f"{code}_{number}.mod"
            title = f"{code}, subset {number}, source {source}"
            write_model96(model, Path(output.models) / path, title, settings.spherical)
