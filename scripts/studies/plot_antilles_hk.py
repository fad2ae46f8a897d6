"""Figure 2 of Schlaphorst et al. (2018)."""

from crustflow.crust.hk.result import HkResult
from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.stations import stations_in
from crustflow.runtime.logs import logged
from crustflow.runtime.station_names import site_members
from crustflow.studies.antilles.figures import example_sites, plot_hk_examples
from crustflow.teleseisms.pooling import read_site

with logged(snakemake.log[0]):
    inputs = snakemake.input
    files, searches = station_files(inputs.receiver_functions), station_files(inputs.searches)
    sites = site_members(list(stations_in(inputs.stations)), snakemake.params.sites)
    names = example_sites(list(sites))
    results = [HkResult.of(read_product(searches[name])) for name in names]
    figure = plot_hk_examples(results, [read_site(name, sites[name], files) for name in names])
    save_figure(figure, snakemake.output.figure2, snakemake.wildcards.source)
