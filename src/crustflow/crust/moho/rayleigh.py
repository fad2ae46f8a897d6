"""A station's dispersion curve, and how far a crust's lies from it in units of its errors."""

import numpy as np
import pandas as pd

from crustflow.crust.moho.crusts import DEEP, Crusts, layers_of
from crustflow.earth.layers import LayeredModel
from crustflow.forward.dispersion import NoRayleighMode, rayleigh_velocity
from crustflow.runtime.arrays import Array

# Shorter waves see only the cover, and longer ones only the mantle.
PERIODS_S = (5.0, 60.0)
BIN_WIDTH = 0.27
# Floors under the errors of phase and of group velocities, and the errors where none are stated.
LEAST_KM_S, UNSTATED_KM_S = (0.02, 0.035), (0.04, 0.07)
# Half of an error's variance is a bias, which is alike over this range of log period.
BIAS_REACH = 0.7
# The lid is as the Moho leaves it, and the mantle below may differ.
LID_KM = 50.0


class Rayleigh:
    """The curve, averaged in bins of log period."""

    def __init__(self, curve: pd.DataFrame) -> None:
        curve = curve[curve["period_s"].between(*PERIODS_S)]
        group = (curve["kind"] == "group").to_numpy(int)
        stated = curve["sigma_km_s"].to_numpy(float)
        sigma = np.where(
            stated > 0,
            np.maximum(stated, np.take(LEAST_KM_S, group)),
            np.take(UNSTATED_KM_S, group),
        )
        table = pd.DataFrame({"group": group, "log": np.log(curve["period_s"].to_numpy(float))})
        table = table.assign(velocity=curve["velocity_km_s"].to_numpy(float), sigma=sigma)
        bins = table.groupby(["group", (table["log"] / BIN_WIDTH).round()])
        means, count = bins.mean(), np.minimum(bins.size().to_numpy(), 3)
        self.group = means.index.get_level_values(0).to_numpy() == 1
        log, self.sigma_km_s = means["log"].to_numpy(), means["sigma"].to_numpy()
        self.period_s, self.velocity_km_s = np.exp(log), means["velocity"].to_numpy()
        bias = np.exp(-np.abs(log[:, None] - log) / BIAS_REACH) * (
            self.group[:, None] == self.group
        )
        covariance = np.outer(self.sigma_km_s, self.sigma_km_s) * (bias + np.diag(1 / count)) / 2
        self._whiten = np.linalg.inv(np.linalg.cholesky(covariance))
        self.size = log.size

    def predict(self, crusts: Crusts) -> Array:
        """Velocities over (crust, period). NaN for a crust with no Rayleigh wave."""
        velocities = np.full((len(crusts.values), self.size), np.nan)
        for row, layers in enumerate(layers_of(crusts)):
            layers = np.column_stack([layers, layers[:, -1], layers[:, -1]])
            layers[0, -3:-1] = LID_KM, 2 * LID_KM
            layers[1:3, -2] *= 1 + crusts.values[row, DEEP].clip(-0.5, 0.5) / layers[2, -1]
            layers[1:3, -1] = layers[1:3, -2:].max(1)
            try:
                model = LayeredModel(*np.ascontiguousarray(layers))
                velocities[row] = rayleigh_velocity(model, self.period_s, self.group, True)
            except NoRayleighMode:
                continue
        return velocities

    def residuals(self, crusts: Crusts) -> Array:
        """Whitened residuals, a row for each crust."""
        return np.nan_to_num(self.predict(crusts) - self.velocity_km_s, nan=3.0) @ self._whiten.T
