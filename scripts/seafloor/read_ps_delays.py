"""Check the user's Ps delays."""

from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.files import read_ps_delays

with logged(snakemake.log[0]):
    delays = read_ps_delays(
        snakemake.params.data["ps_delays"], read_table(snakemake.input.stations)
    )
    write_table(delays, snakemake.output.delays, "local")
