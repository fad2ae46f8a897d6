"""The dip of a zone of earthquakes."""

import numpy as np
import pandas as pd

from crustflow.earth.geodesy import mean_position
from crustflow.earth.plane import Plane

FEWEST_EVENTS = 10
HUBER = 1.345
DIP_FIELDS = ["n_events", "dip_deg", "dip_deg_sd", "azimuth_deg"]


def fit_dip(events: pd.DataFrame, depth_km: tuple[float, float]) -> dict[str, float]:
    """A robust plane through the events in a range of depth.

    The horizontal position is regressed on depth, by which the events are chosen and which a slab
    biases least. The reverse would flatten the plane.
    """
    events = events[events["depth_km"].between(*depth_km)]
    if len(events) < FEWEST_EVENTS:
        return dict.fromkeys(DIP_FIELDS, np.nan) | {"n_events": len(events)}
    frame = Plane(*mean_position(events["latitude"], events["longitude"]))
    east, north = frame.to_xy(events["latitude"], events["longitude"])
    depth, one = events["depth_km"].to_numpy(), np.ones(len(events))
    _, *deepening = np.linalg.lstsq(np.column_stack([one, east, north]), depth)[0]
    azimuth, weight = np.arctan2(*deepening), one
    for _ in range(20):
        across = east * np.sin(azimuth) + north * np.cos(azimuth)
        along = east * np.cos(azimuth) - north * np.sin(azimuth)
        design = np.column_stack([one, along, depth])
        inverse = np.linalg.pinv(design * weight[:, None])
        plane = inverse @ (across * weight)
        residual = np.abs(across - design @ plane)
        scale = 1.4826 * np.median(residual) + 1e-9
        weight = np.sqrt(HUBER * scale / np.maximum(residual, HUBER * scale))
        azimuth -= np.arctan(plane[1])
    run = plane[2]
    run_sd = np.linalg.norm(inverse[2] * residual * weight) * np.sqrt(len(one) / (len(one) - 3))
    dip, spread, towards = np.degrees([np.arctan2(1, run), run_sd / (1 + run**2), azimuth])
    return dict(zip(DIP_FIELDS, (len(events), dip, spread, towards % 360), strict=True))


def layered_hypocentres(events: pd.DataFrame) -> pd.DataFrame:
    """The table of `relocation`, with each event where the flat layers alone put it."""
    names = ("latitude", "longitude", "depth_km", "rms_s")
    return events.assign(**{name: events[f"layered_{name}"] for name in names})


def dip_table(events: pd.DataFrame, depth_km: tuple[float, float]) -> pd.DataFrame:
    """Dips before and after the correction: over the whole range, its upper third and the rest."""
    top, base = depth_km
    knee = round(top + (base - top) / 3)
    versions = {"layered": layered_hypocentres(events)}
    if events["slab_corrected"].any():
        versions["corrected"] = events
    return pd.DataFrame(
        {"hypocentres": name, "top_km": span[0], "base_km": span[1], **fit_dip(table, span)}
        for name, table in versions.items()
        for span in ((top, base), (top, knee), (knee, base))
    )
