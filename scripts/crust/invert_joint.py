"""Fine and simplified models for each subset of one station."""

from crustflow.config.joint import JointSettings
from crustflow.crust.joint.station import invert_station
from crustflow.formats.products import station_files, write_product
from crustflow.formats.stations import rows_of
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.traces import ReceiverFunctions

with logged(snakemake.log[0]):
    inputs, wildcards = snakemake.input, snakemake.wildcards
    settings, files = (
        JointSettings(**snakemake.params.joint),
        station_files(inputs.receiver_functions),
    )
    traces = ReceiverFunctions.read(files[wildcards.station])
    dispersion = rows_of(read_table(inputs.dispersion), traces.station._asdict())
    result = invert_station(traces, dispersion, settings)
    write_product(result, snakemake.output.result, wildcards.source, joint=settings)
