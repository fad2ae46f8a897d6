"""Figure 11 of Zheng et al. (2024): the sediment's effect on Rayleigh waves."""

from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.stations import stations_in
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.figures.models import plot_dispersion
from crustflow.seafloor.sediment_dispersion import dispersion_table, sediment_variants
from crustflow.studies.alaska.tables import examples

with logged(snakemake.log[0]):
    inputs, source = snakemake.input, snakemake.wildcards.source
    stations, files, variants = stations_in(inputs.table), station_files(inputs.models), {}
    for code in examples(read_table(inputs.table), list(files), ["XO.LT07", "XO.LA21"]):
        crust = "oceanic" if stations[code]["province"] == "plate" else "continental"
        variants[code] = sediment_variants(read_product(files[code]), crust)
    curves = dispersion_table(variants)
    write_table(curves, snakemake.output.table, source)
    save_figure(plot_dispersion(variants, curves), snakemake.output.figure11, source)
