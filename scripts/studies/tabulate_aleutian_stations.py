"""Table 1 of Janiszewski et al. (2013)."""

from crustflow.formats.markdown import write_markdown
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.studies.aleutian.tables import station_table

with logged(snakemake.log[0]):
    inputs, source = snakemake.input, snakemake.wildcards.source
    table = station_table(*map(read_table, (inputs.stations, inputs.status, inputs.sensors)))
    write_table(table, snakemake.output.csv, source)
    headings = ["Network", "Station", "Sensor", "Latitude", "Longitude", "Receiver functions"]
    readable = table.round(4).set_axis(headings, axis="columns")
    write_markdown(snakemake.output.markdown, "Table 1. Stations", source, readable)
