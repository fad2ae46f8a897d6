"""Draw the catalogue, its residuals and what the slab does to it."""

from crustflow.config.relocation import RelocationSettings
from crustflow.figures.style import png_and_pdf, save_figure
from crustflow.formats.products import read_product
from crustflow.formats.tables import read_table
from crustflow.relocation.figures.hypocentres import plot_scan, relocation_figures
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    inputs, settings = snakemake.input, RelocationSettings(**snakemake.params.relocation)
    events, arrivals, dips = map(read_table, (inputs.events, inputs.arrivals, inputs.dips))
    product = read_product(inputs.product)
    figures = relocation_figures(events, arrivals, product, dips, settings)
    if inputs.scan:
        figures["models"] = plot_scan(read_table(inputs.scan), read_table(inputs.ranks))
    for name, figure in figures.items():
        save_figure(figure, png_and_pdf(snakemake.output.figures, name), snakemake.wildcards.source)
