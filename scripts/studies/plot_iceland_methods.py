"""Figures 2 and 3 of Jenkins et al. (2018), which need no data."""

from crustflow.figures.style import save_figure
from crustflow.runtime.logs import logged
from crustflow.studies.iceland.phase_figures import LABEL, plot_multiphase, plot_phases

with logged(snakemake.log[0]):
    # These are synthetic whatever the region's source is.
    save_figure(plot_phases(), snakemake.output.figure2, "synthetic", LABEL)
    save_figure(plot_multiphase(), snakemake.output.figure3, "synthetic", LABEL)
