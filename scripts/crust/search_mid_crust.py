"""Search for a boundary above the Moho under every station."""

from crustflow.config.hk import HkSettings
from crustflow.config.modelling import MidCrustSettings
from crustflow.crust.hk.mid_crust import boundary_table, search_mid_crust
from crustflow.formats.products import station_files
from crustflow.formats.stations import rows_of, stations_in
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.teleseisms.traces import ReceiverFunctions

with logged(snakemake.log[0]):
    hk, settings = HkSettings(**snakemake.params.hk), MidCrustSettings(**snakemake.params.mid_crust)
    files, rows = station_files(snakemake.input.receiver_functions), []
    fits = read_table(snakemake.input.fits)
    settings.warn_of_unknown("mid_crust", files)
    for code, crust in stations_in(snakemake.input.hk).items():
        sectors = hk.for_station(code).back_azimuth_deg
        traces = ReceiverFunctions.read(files[code]).one_width(back_azimuth_deg=sectors)
        rows.append(
            search_mid_crust(traces, crust, rows_of(fits, crust), settings.for_station(code))
        )
    write_table(boundary_table(rows), snakemake.output.table, snakemake.wildcards.source)
