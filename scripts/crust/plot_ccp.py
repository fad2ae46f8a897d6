"""Draw each profile of the CCP volume."""

from crustflow.crust.ccp.figures import plot_profile
from crustflow.figures.style import png_and_pdf, save_figure
from crustflow.formats.products import read_product
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    profiles, picks = read_product(snakemake.input.profiles), read_table(snakemake.input.table)
    for name in dict.fromkeys(profiles["profile"].values):
        paths = png_and_pdf(snakemake.output.figures, name)
        save_figure(plot_profile(profiles, picks, name), paths, snakemake.wildcards.source)
