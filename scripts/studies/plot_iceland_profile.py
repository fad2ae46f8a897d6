"""Figure 9 of Jenkins et al. (2018): the first CCP profile, beside the joint inversion."""

from crustflow.crust.ccp.figures import plot_profile
from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    profiles, picks = read_product(snakemake.input.profiles), read_table(snakemake.input.picks)
    figure = plot_profile(profiles, picks, profiles["profile"].values[0])
    save_figure(figure, snakemake.output.figure9, snakemake.wildcards.source)
