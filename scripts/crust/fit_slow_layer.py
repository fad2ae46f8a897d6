"""Test every station for a low-velocity layer."""

from pathlib import Path

import pandas as pd

from crustflow.config.modelling import PredictionSettings, SlowLayerSettings
from crustflow.crust.slow_layer.search import fit_slow_layer
from crustflow.formats.products import station_files, write_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers
from crustflow.teleseisms.traces import ReceiverFunctions


def fit(code: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    own = settings.for_station(code)
    result = fit_slow_layer(
        ReceiverFunctions.read(files[code]).one_width(), crusts[code], own, mantle
    )
    write_product(
        result.curves, Path(output.curves) / f"{code}.nc", source, slow_layer=own, prediction=mantle
    )
    return result.fits, result.traces


with logged(snakemake.log[0]):
    output, source = snakemake.output, snakemake.wildcards.source
    settings = SlowLayerSettings(**snakemake.params.slow_layer)
    mantle = PredictionSettings(**snakemake.params.prediction)
    files, crusts = (
        station_files(snakemake.input.receiver_functions),
        stations_in(snakemake.input.hk),
    )
    settings.warn_of_unknown("slow_layer", files)
    fits, traces = zip(*map_workers(fit, crusts, snakemake.threads), strict=True)
    write_table(pd.concat(fits), output.fits, source)
    write_table(pd.concat(traces), output.traces, source)
