"""Each station's Rayleigh dispersion curve."""

from crustflow.formats.dispersion import read_dispersion
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    files = str(snakemake.input.simulated or snakemake.params.data["dispersion"])
    curves = read_dispersion(files, read_table(snakemake.input.stations))
    write_table(curves, snakemake.output.table, snakemake.wildcards.source)
