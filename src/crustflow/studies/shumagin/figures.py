"""The seismicity, laid out as Figures 1 and 9 of Hauksson (1985)."""

import pandas as pd
from matplotlib.figure import Figure

from crustflow.figures.style import styled
from crustflow.relocation.dips import layered_hypocentres
from crustflow.relocation.figures.hypocentres import dip_title, down_dip, draw_top, plot_seismicity
from crustflow.relocation.slabs import Slab


@styled
def plot_layered(
    events: pd.DataFrame,
    stations: pd.DataFrame,
    dips: pd.DataFrame,
    slab: Slab,
    printed: pd.DataFrame,
) -> Figure:
    """The events as located in flat layers, with the hypocentres that the paper prints."""
    before = layered_hypocentres(events)
    figure, _, below = plot_seismicity(before, stations, slab.frame, "In flat layers")
    y, label = down_dip(slab.frame, printed), "printed in the paper's Table 2"
    below.plot(y, printed["depth_km"], "s", color="black", mec="white", label=label, zorder=5)
    below.set_title(dip_title(dips, "layered"))
    below.legend(loc="lower left")
    return figure


@styled
def plot_corrected(
    events: pd.DataFrame, stations: pd.DataFrame, dips: pd.DataFrame, slab: Slab
) -> Figure:
    """The events as corrected by the grid, with the top of the slab FS6."""
    figure, _, below = plot_seismicity(events, stations, slab.frame, "Grid-corrected")
    draw_top(below, slab, "--", "top of FS6")
    below.set_title(dip_title(dips, "corrected"))
    below.legend(loc="lower left")
    return figure
