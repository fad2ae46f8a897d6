"""Simplex fits of four classes of crust to a stack (Janiszewski et al., 2013, section 5.3).

All have a thin slow cover and a Moho. B adds a mid-crustal increase in velocity, C a shallow one,
and D a low-velocity layer.
"""

from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from crustflow.config.modelling import PredictionSettings, StationSlowLayerSettings
from crustflow.earth.layers import LayeredModel
from crustflow.earth.rocks import density_from_vp
from crustflow.forward.stacked_rf import StackPredictor
from crustflow.runtime.arrays import Array

CLASSES = {
    "A": "Moho only",
    "B": "mid-crustal boundary",
    "C": "shallow boundary",
    "D": "low-velocity layer",
}
COVER_VPVS = 2.0
SIMPLEX_STARTS = 3


class ClassFit(NamedTuple):
    """The best model of one class."""

    values: dict[str, float]
    model: LayeredModel
    predicted: Array
    misfit: float
    """RMS of the whitened residual."""


class ClassFitter:
    """Fits one stack, starting from the crust of a row of hk.csv."""

    def __init__(
        self,
        stack: Array,
        whiten: Array,
        predict: StackPredictor,
        crust: Mapping[str, Any],
        settings: StationSlowLayerSettings,
        mantle: PredictionSettings,
    ) -> None:
        self._whiten, self._predict, self._settings = whiten, predict, settings
        self._stack = whiten @ stack
        self._vp, self._mantle_vp = crust["vp_km_s"], mantle.mantle_vp_km_s
        moho_km, vpvs, mantle_vs = crust["moho_km"], crust["vpvs"], mantle.mantle_vs_km_s
        self._shared = {
            "cover_km": (0, 1),
            "cover_vs_km_s": (0.8, 3),
            "moho_km": (0.85 * moho_km, 1.15 * moho_km),
            "vpvs": (max(vpvs - 0.2, 1.4), max(vpvs, 1.4) + 0.2),
            "mantle_vs_km_s": (mantle_vs - 0.3, mantle_vs + 0.3),
        }
        self._own: dict[str, dict[str, tuple[float, float]]] = {
            "A": {},
            "B": {
                "top_km": (settings.top_km[1], settings.top_km[1] + 12),
                "increase": (0.05, 0.25),
            },
            "C": {"top_km": settings.top_km, "increase": (0.05, 0.25)},
            "D": {"top_km": settings.top_km, "thickness_km": (0.5, 5), "layer_vpvs": (1.8, 3)},
        }

    def _model(self, values: Mapping[str, float]) -> LayeredModel:
        cover_vs, vpvs, moho_km = values["cover_vs_km_s"], values["vpvs"], values["moho_km"]
        layers = [(values["cover_km"], cover_vs * COVER_VPVS, cover_vs)]
        vp, top_km = self._vp, values.get("top_km", 0)
        if "increase" in values:  # The two parts keep the crust's vertical travel time.
            share, factor = min(top_km / moho_km, 1), 1 + values["increase"]
            upper = vp * (share + (1 - share) / factor)
            layers.append((top_km, upper, upper / vpvs))
            vp = upper * factor
        elif "thickness_km" in values:
            slow = self._settings.vp_km_s
            layers.append((top_km, vp, vp / vpvs))
            layers.append((top_km + values["thickness_km"], slow, slow / values["layer_vpvs"]))
        layers += [(moho_km, vp, vp / vpvs), (moho_km, self._mantle_vp, values["mantle_vs_km_s"])]
        base, vps, vss = np.array(layers).T.copy()
        thickness = np.diff(np.minimum(base, moho_km), prepend=0)
        return LayeredModel(thickness, vps, vss, density_from_vp(vps))

    def _evaluate(self, values: dict[str, float]) -> ClassFit:
        model = self._model(values)
        predicted = self._predict(model)
        whitened = self._whiten @ predicted
        # Noise on the vertical shrinks a measured trace as a whole, so its size is free.
        size = whitened @ self._stack / (whitened @ whitened)
        residual = self._stack - size * whitened
        return ClassFit(
            values, model, size * predicted, (residual @ residual / residual.size) ** 0.5
        )

    def _fit(self, name: str, shared_start: Array) -> tuple[ClassFit, Array]:
        limits = self._shared | self._own[name]
        low, high = np.array(list(limits.values()), float).T

        def fit_at(unit: Array) -> ClassFit:
            return self._evaluate(
                dict(zip(limits, (low + unit * (high - low)).tolist(), strict=True))
            )

        # The misfit has a minimum for every cycle skipped, so depth is scanned before refining.
        nodes = [np.linspace(0.02, 0.98, 17 if key == "top_km" else 4) for key in self._own[name]]
        starts = [np.concatenate([shared_start, own]) for own in product(*nodes)]
        results = []
        for start in sorted(starts, key=lambda unit: fit_at(unit).misfit)[:SIMPLEX_STARTS]:
            simplex = np.vstack([start, start + np.diag(np.where(start > 0.5, -0.12, 0.12))])
            options = {"initial_simplex": simplex, "xatol": 1e-2, "fatol": 1e-3, "adaptive": True}
            results.append(
                minimize(
                    lambda unit: fit_at(unit).misfit,
                    start,
                    method="Nelder-Mead",
                    bounds=[(0, 1)] * start.size,
                    options=options,
                )
            )
        best = min(results, key=lambda result: result.fun).x
        return fit_at(best), best

    def fit_all(self) -> dict[str, ClassFit]:
        """The best model of each class. B, C and D start from A's."""
        plain, start = self._fit("A", np.full(len(self._shared), 0.5))
        return {name: plain if name == "A" else self._fit(name, start)[0] for name in CLASSES}
