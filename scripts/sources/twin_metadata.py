"""Give the region's stations sensors, and draw a catalogue unless one is named."""

from crustflow.config.data import DataSettings, SelectionSettings
from crustflow.config.twin import TwinSettings
from crustflow.formats.events import no_events, read_events
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.sources.twin.survey import draw_channels, draw_events, twin_stations

with logged(snakemake.log[0]):
    params, output = snakemake.params, snakemake.output
    data, twin = DataSettings(**params.data), TwinSettings(**params.twin)
    if snakemake.input:
        recorded = snakemake.input.stations, snakemake.input.events
        stations, events = (read_table(path).dropna(subset="latitude") for path in recorded)
    else:
        stations = twin_stations(data, twin)
        events = read_events(data.events) if data.events else no_events()
    if events.empty:
        selection = SelectionSettings(**params.selection)
        events = draw_events(stations, data, selection, twin, params.seed)
    write_table(stations, output.stations, "synthetic")
    write_table(draw_channels(stations, params.seed), output.channels, "synthetic")
    write_table(events, output.events, "synthetic")
