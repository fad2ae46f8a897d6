"""Plant the seafloor under the twin's stations, and draw their sensors and earthquakes."""

from crustflow.config.data import DataSettings
from crustflow.config.seafloor import SeafloorTwinSettings
from crustflow.formats.stations import read_stations
from crustflow.formats.tables import write_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.files import describe_stations
from crustflow.seafloor.sources.twin_survey import draw_earthquakes, draw_sensors, plant_seafloor

with logged(snakemake.log[0]):
    params, output = snakemake.params, snakemake.output
    data, twin = DataSettings(**params.data), SeafloorTwinSettings(**params.twin["seafloor"])
    listed = describe_stations(*read_stations(data.stations), data.stations)
    stations, planted = plant_seafloor(listed, twin)
    write_table(stations, output.stations, "synthetic")
    write_table(planted, output.planted, "synthetic")
    write_table(draw_sensors(stations, twin, params.seed), output.channels, "synthetic")
    write_table(draw_earthquakes(listed, data.start, twin, params.seed), output.events, "synthetic")
