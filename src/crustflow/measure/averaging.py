"""Averaging functions: what a deconvolution makes of a single spike (Ammon, 1991).

A water level leaves troughs beside every pulse. A prediction that is to be compared with such
traces must have the same troughs, or a fit takes them for slow rock.
"""

import numpy as np
import xarray as xr

from crustflow.config.receiver_functions import DeconvolutionSettings
from crustflow.measure.receiver_functions import deconvolve


def add_averaging_functions(
    receiver_functions: xr.Dataset, records: xr.Dataset, settings: DeconvolutionSettings
) -> xr.Dataset:
    """Add `vertical`, each vertical deconvolved from itself, where that is not the Gaussian."""
    if settings.method == "iterative":
        return receiver_functions
    verticals = dict(zip(records["event_id"].values, records["motion"].values[:, 0], strict=True))
    functions = np.empty(receiver_functions["radial"].shape, "float32")
    traces = zip(
        *(receiver_functions[name].values for name in ("event_id", "gaussian_a")), strict=True
    )
    for row, (event_id, gaussian_a) in enumerate(traces):
        motion = np.tile(verticals[event_id].astype(float), (2, 1))
        functions[row] = deconvolve(motion, records["time"].values, gaussian_a, settings).traces[0]
    return receiver_functions.assign(vertical=(("trace", "time"), functions, {"units": "1/s"}))
