"""Figures 7 to 9 of Janiszewski et al. (2013): the magma body under Akutan."""

from crustflow.crust.slow_layer.figures import plot_class_fits, plot_layer_models, plot_pulse_map
from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.tables import read_table
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import logged

VOLCANO = (54.13, -165.98)

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    files, fits, akutan = (
        station_files(inputs.curves),
        read_table(inputs.fits),
        snakemake.params.akutan,
    )
    stations = [read_product(files[code]) for code in akutan if code in files]
    if not stations:
        raise InputError(f"Figures 7 to 9 need one of {', '.join(akutan)} in data.stations.")
    save_figure(
        plot_pulse_map(stations, fits, read_table(inputs.traces), VOLCANO), output.figure7, source
    )
    first_sector = list(stations[0]["sector"].values[:1])
    save_figure(plot_class_fits(stations[0], fits, first_sector), output.figure8, source)
    save_figure(plot_layer_models(stations, fits), output.figure9, source)
