"""Figures 2 and 5 of Janiszewski et al. (2013): every station's stacks, and their predictions."""

from crustflow.crust.hk.boundary_figures import StationView, plot_arrivals, plot_predictions
from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.stations import stations_in
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    predictions, stacks = station_files(inputs.predictions), station_files(inputs.stacks)
    views = [
        StationView(read_product(predictions[code]), read_product(stacks[code]), row)
        for code, row in stations_in(inputs.boundaries).items()
        if code in predictions
    ]
    save_figure(plot_arrivals(views), output.figure2, source)
    save_figure(plot_predictions([view.prediction for view in views]), output.figure5, source)
