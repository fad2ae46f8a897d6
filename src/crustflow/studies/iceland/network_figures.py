"""Where a region's stations, its earthquakes and its CCP volume lie."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crustflow.config.ccp import CcpSettings
from crustflow.crust.ccp.volume import make_grid
from crustflow.earth.geodesy import mean_position
from crustflow.figures.maps import RegionMap, event_map
from crustflow.figures.style import GREEN, PAGE, RED, new_figure, styled

MOST_NODES = 30


def _stations(axes: Axes, stations: pd.DataFrame, also: pd.DataFrame) -> RegionMap:
    shown = pd.concat([stations, also])
    chart = RegionMap(axes, shown["latitude"], shown["longitude"], margin_km=55, aspect=1.3)
    axes.plot(
        chart.x(stations["longitude"]),
        stations["latitude"],
        "^",
        color=GREEN,
        markeredgecolor="black",
        markeredgewidth=0.3,
        markersize=5,
        zorder=3,
        label=f"{len(stations)} stations",
    )
    chart.scale_bar()
    return chart


@styled
def plot_network(stations: pd.DataFrame, status: pd.DataFrame, places: pd.DataFrame) -> Figure:
    """The stations among some named `places`, and the earthquakes that gave receiver functions."""
    figure = new_figure(PAGE, 4)
    left, right = figure.subplots(1, 2, width_ratios=[2.1, 1])
    chart = _stations(left, stations, places)
    for _, place in places.iterrows():
        left.text(
            float(chart.x(place["longitude"])),
            place["latitude"],
            place["name"],
            ha="center",
            va="center",
            color=RED,
            size=7,
            zorder=4,
            bbox={"facecolor": "white", "alpha": 0.7, "pad": 1, "linewidth": 0},
        )
    left.legend(loc="lower right")
    left.set_title("(a) Stations")
    events = status[status["status"] == "used"].drop_duplicates("event_id")
    centre = mean_position(stations["latitude"], stations["longitude"])
    event_map(right, centre, events["event_latitude"], events["event_longitude"])
    right.set_title(f"(b) {len(events)} earthquakes used")
    return figure


@styled
def plot_volume(stations: pd.DataFrame, settings: CcpSettings) -> Figure:
    """The stations, and the nodes of the CCP volume."""
    stations = stations.dropna(subset=["latitude", "longitude"])
    grid = make_grid(stations["latitude"].to_numpy(), stations["longitude"].to_numpy(), settings)
    every = next(
        n for n in (1, 2, 5, 10, 20, 50, 100) if n == 100 or grid.east_km.size <= n * MOST_NODES
    )
    nodes = np.stack(np.meshgrid(grid.east_km[::every], grid.north_km[::every]), -1).reshape(-1, 2)
    latitude, longitude = grid.plane.to_degrees(nodes)
    figure = new_figure(5.5, 4.4)
    chart = _stations(
        figure.subplots(), stations, pd.DataFrame({"latitude": latitude, "longitude": longitude})
    )
    label = f"nodes, drawn {every * grid.spacing_km:g} km apart"
    chart.axes.plot(chart.x(longitude), latitude, ".", color=RED, markersize=1.2, label=label)
    chart.axes.legend(loc="lower right")
    chart.axes.set_title(
        f"The CCP volume: {np.ptp(grid.east_km):g} by {np.ptp(grid.north_km):g} km, in cells of "
        f"{grid.spacing_km:g} km by {settings.depth_step_km:g} km of depth"
    )
    return figure
