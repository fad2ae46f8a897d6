"""Each station's predicted stack and the piercing points of its rays at the Moho."""

from pathlib import Path

import pandas as pd

from crustflow.config.hk import HkSettings
from crustflow.config.modelling import PredictionSettings
from crustflow.formats.products import station_files, write_product
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import write_table
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import logged
from crustflow.teleseisms.conversions import piercing_points, predict_stack
from crustflow.teleseisms.traces import ReceiverFunctions

with logged(snakemake.log[0]):
    hk, settings = (
        HkSettings(**snakemake.params.hk),
        PredictionSettings(**snakemake.params.prediction),
    )
    source, folder = snakemake.wildcards.source, Path(snakemake.output.predictions)
    files, points = station_files(snakemake.input.receiver_functions), []
    for code, crust in stations_in(snakemake.input.hk).items():
        if crust["n_rf"]:
            traces = ReceiverFunctions.read(files[code]).one_width()
            points.append(
                piercing_points(traces, crust["moho_km"], crust["vp_km_s"] / crust["vpvs"])
            )
            used = traces.one_width(back_azimuth_deg=hk.for_station(code).back_azimuth_deg)
            write_product(
                predict_stack(used, crust, settings),
                folder / f"{code}.nc",
                source,
                prediction=settings,
            )
    if not points:
        raise InputError("No station has an H-kappa result. Widen hk.back_azimuth_deg.")
    write_table(pd.concat(points), snakemake.output.points, source)
