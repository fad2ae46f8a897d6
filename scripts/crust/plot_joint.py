"""Draw each station's joint inversion, and the maps and sections."""

from matplotlib.figure import Figure

from crustflow.crust.joint.maps import (
    plot_interface_counts,
    plot_sections,
    plot_surfaces,
    plot_thickness,
)
from crustflow.crust.joint.station_figures import plot_station
from crustflow.figures.style import png_and_pdf, save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.stations import station_codes
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers


def save(name: str, figure: Figure) -> None:
    save_figure(figure, png_and_pdf(snakemake.output.figures, name), snakemake.wildcards.source)


def draw(code: str) -> None:
    save(code, plot_station(read_product(results[code]), table[station_codes(table) == code]))


with logged(snakemake.log[0]):
    table, results = read_table(snakemake.input.table), station_files(snakemake.input.results)
    map_workers(draw, results, snakemake.threads)
    surfaces = read_product(snakemake.input.surfaces)
    save("interfaces", plot_interface_counts(table))
    save("surfaces", plot_surfaces(table, surfaces))
    save("sections", plot_sections(table, surfaces, read_table(snakemake.input.sections)))
    save("thickness", plot_thickness(table, surfaces))
