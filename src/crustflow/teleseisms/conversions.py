"""Where conversions happen, and what a one-layer crust predicts for a station's stack."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.modelling import PredictionSettings
from crustflow.earth.layers import PHASES, LayeredModel, delays_per_km
from crustflow.forward.stacked_rf import StackPredictor
from crustflow.teleseisms.migration import piercing_places
from crustflow.teleseisms.traces import ReceiverFunctions, Traces


def piercing_points(traces: Traces, depth_km: Any, vs_km_s: float) -> pd.DataFrame:
    """Where each trace's S leg leaves `depth_km`, under a layer of one velocity."""
    traces = ReceiverFunctions.of(traces)
    station, back_azimuth = traces.station, traces.back_azimuth_deg
    # Only Vs matters, and it is NaN for a station with no result.
    layer = LayeredModel(*np.array([[0], [np.nan], [vs_km_s], [np.nan]]))
    latitude, longitude, offset_km = piercing_places(
        station.place, layer, traces.slowness_s_km, back_azimuth, depth_km
    )
    return pd.DataFrame(
        {
            "network": station.network,
            "station": station.station,
            "event_id": traces.event_id,
            "back_azimuth_deg": back_azimuth,
            "depth_km": depth_km,
            "offset_km": offset_km.round(2),
            "latitude": latitude.round(5),
            "longitude": longitude.round(5),
        }
    )


def predict_stack(
    traces: Traces, crust: Mapping[str, Any], settings: PredictionSettings
) -> xr.Dataset:
    """The traces' plain stack, beside what the crust of a row of hk.csv predicts for it.

    Arrival times are for the mean slowness. The slab window is that of Ps from flat boundaries at
    the two depths; a dipping slab shifts it.
    """
    traces = ReceiverFunctions.of(traces)
    stack = traces.dataset["radial"].mean("trace").sel(time=slice(-5, 35))
    moho_km, vp, vpvs = crust["moho_km"], crust["vp_km_s"], crust["vpvs"]
    mantle_vp, mantle_vs = settings.mantle_vp_km_s, settings.mantle_vs_km_s
    model = LayeredModel.of([moho_km, 0], [vp, mantle_vp], [vp / vpvs, mantle_vs])
    predicted = StackPredictor.of(traces.dataset, stack["time"].values)(model)
    slowness = float(traces.slowness_s_km.mean())
    per_km = delays_per_km(vp, vpvs, slowness)
    slab_km = np.array(settings.slab_depth_km or [np.nan] * 2)
    below_s = (
        np.maximum(slab_km - moho_km, 0)
        * delays_per_km(mantle_vp, mantle_vp / mantle_vs, slowness)[0]
    )
    return xr.Dataset(
        {
            "stack": ("time", stack.values, {"units": "1/s"}),
            "predicted": ("time", predicted, {"units": "1/s"}),
            "moho_delay": ("phase", moho_km * per_km, {"units": "s"}),
            "slab_window": (
                "edge",
                np.minimum(slab_km, moho_km) * per_km[0] + below_s,
                {"units": "s"},
            ),
        },
        {"time": stack["time"], "phase": list(PHASES)},
        traces.dataset.attrs | {"n_rf": len(traces), "slowness_s_km": slowness},
    )
