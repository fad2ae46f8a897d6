"""The CCP volume, and its profiles with their picked peaks."""

from crustflow.config.ccp import CcpSettings
from crustflow.crust.ccp.profiles import cut_profiles, pick_profiles
from crustflow.crust.ccp.volume import stack_ccp
from crustflow.crust.joint.tables import accepted_models
from crustflow.earth.layers import LayeredModel
from crustflow.formats.models import read_model
from crustflow.formats.products import read_product, station_files, write_product
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    settings, inversions = CcpSettings(**snakemake.params.ccp), []
    if inputs.joint:
        results = {code: read_product(path) for code, path in station_files(inputs.results).items()}
        inversions = list(accepted_models(results, read_table(inputs.joint)).values())
    if settings.model:
        model = read_model(inputs.mean or settings.model)
    else:
        model = LayeredModel.of([0], [settings.vp_km_s], [settings.vp_km_s / settings.vpvs])
    stations = map(read_product, station_files(inputs.receiver_functions).values())
    volume = stack_ccp(stations, model, settings, inversions)
    profiles = cut_profiles(volume, settings)
    write_product(volume, output.volume, source, ccp=settings)
    write_product(profiles, output.profiles, source, ccp=settings)
    write_table(pick_profiles(profiles, settings), output.table, source)
