"""Figure 2 of Schlaphorst et al. (2018)."""

from crustflow.config.hk import HkSettings
from crustflow.figures.style import save_figure
from crustflow.formats.products import read_product, station_files
from crustflow.formats.receiver_functions import one_width
from crustflow.formats.stations import stations_in
from crustflow.runtime.logs import logged
from crustflow.runtime.station_names import site_members
from crustflow.studies.antilles.figures import example_sites, plot_hk_examples
from crustflow.teleseisms.pooling import read_site

with logged(snakemake.log[0]):
    inputs, settings = snakemake.input, HkSettings(**snakemake.params.hk)
    files, searches = station_files(inputs.receiver_functions), station_files(inputs.searches)
    sites = site_members(list(stations_in(inputs.stations)), snakemake.params.sites)
    names, traces = example_sites(list(sites)), []
    for name in names:
        sectors = settings.for_site(name, sites[name]).back_azimuth_deg
        traces.append(one_width(read_site(name, sites[name], files), back_azimuth_deg=sectors))
    figure = plot_hk_examples([read_product(searches[name]) for name in names], traces)
    save_figure(figure, snakemake.output, snakemake.wildcards.source)
