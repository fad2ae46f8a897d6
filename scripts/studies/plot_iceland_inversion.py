"""Figures 5 to 8 and 11 of Jenkins et al. (2018)."""

from crustflow.crust.joint.maps import (
    plot_interface_counts,
    plot_sections,
    plot_surfaces,
    plot_thickness,
)
from crustflow.crust.joint.station_figures import best_example, plot_starts
from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    table, surfaces = read_table(inputs.table), read_product(inputs.surfaces)
    code, subset = best_example(table)
    example = read_product(station_files(inputs.results)[code]).sel(subset=subset)
    save_figure(plot_starts(example), output.figure5, source)
    save_figure(plot_interface_counts(table), output.figure6, source)
    save_figure(plot_surfaces(table, surfaces), output.figure7, source)
    save_figure(plot_sections(table, surfaces, read_table(inputs.sections)), output.figure8, source)
    published = read_table(inputs.published), "Measured by Jenkins et al. (2018)"
    save_figure(plot_thickness(table, surfaces, *published), output.figure11, source)
