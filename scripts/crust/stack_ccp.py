"""The CCP volume, and its profiles with their picked peaks."""

from crustflow.config.ccp import CcpSettings
from crustflow.crust.ccp.result import image_crust
from crustflow.crust.joint.tables import accepted_models
from crustflow.formats.products import read_product, station_files, write_product
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.traces import ReceiverFunctions

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    settings, inversions = CcpSettings(**snakemake.params.ccp), []
    if inputs.joint:
        results = {code: read_product(path) for code, path in station_files(inputs.results).items()}
        inversions = list(accepted_models(results, read_table(inputs.joint)).values())
    stations = map(ReceiverFunctions.read, station_files(inputs.receiver_functions).values())
    result = image_crust(stations, settings, source, inputs.mean or None, inversions)
    write_product(result.volume, output.volume, source, ccp=settings)
    write_product(result.profiles, output.profiles, source, ccp=settings)
    write_table(result.picks, output.table, source)
