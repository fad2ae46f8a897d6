"""Sample the sediment and crust under every ocean-bottom station."""

from pathlib import Path

from crustflow.config.seafloor import InversionSettings
from crustflow.formats.products import provenance, write_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.errors import RejectedRecord
from crustflow.runtime.logs import logged
from crustflow.runtime.seeds import random_stream
from crustflow.runtime.workers import map_workers
from crustflow.seafloor.files import write_draws
from crustflow.seafloor.inversion import invert_seafloor
from crustflow.seafloor.tables import seafloor_table, station_data


def invert(code: str) -> dict:
    try:
        data, own = station_data(stations[code], curves, delays, status), settings.for_station(code)
    except RejectedRecord as failure:
        return {"reason": str(failure)}
    result = invert_seafloor(data, own, random_stream(params.seed, "seafloor inversion", code))
    if result.draws:
        name = f"{code}.nc"
        write_draws(result.draws, Path(output.draws) / name, provenance(source, inversion=own))
        write_product(result.model, Path(output.models) / name, source, inversion=own)
    return result.row


with logged(snakemake.log[0]):
    inputs, output, params = snakemake.input, snakemake.output, snakemake.params
    settings, source = InversionSettings(**params.seafloor["inversion"]), snakemake.wildcards.source
    curves, delays, status = map(read_table, (inputs.curves, inputs.delays, inputs.status))
    stations = stations_in(inputs.stations)
    settings.warn_of_unknown("seafloor.inversion", stations)
    rows = map_workers(invert, stations, snakemake.threads)
    table = seafloor_table(read_table(inputs.stations), rows, delays, status)
    write_table(table, output.table, source)
