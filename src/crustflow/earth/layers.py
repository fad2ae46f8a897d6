"""Flat elastic layers, and the delays of the waves converted in them."""

from typing import Any, NamedTuple, Self

import numpy as np

from crustflow.earth.rocks import density_from_vp
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError

PHASES = ("Ps", "PpPs", "PpSs")
# A velocity increase with depth gives these signs on the radial receiver function.
POLARITIES = (1.0, 1.0, -1.0)


class LayeredModel(NamedTuple):
    """Layers from the top down. The last is the half-space, and its thickness is ignored.

    A first layer with no shear velocity is water, with the station beneath it.
    """

    thickness_km: Array
    vp_km_s: Array
    vs_km_s: Array
    density_g_cm3: Array

    @classmethod
    def of(cls, thickness_km: Any, vp_km_s: Any, vs_km_s: Any, density_g_cm3: Any = None) -> Self:
        """A checked model from sequences. Density follows Vp unless it is given."""
        density = density_from_vp(np.asarray(vp_km_s)) if density_g_cm3 is None else density_g_cm3
        model = cls(*(np.array(x, float) for x in (thickness_km, vp_km_s, vs_km_s, density)))
        model.require_layers()
        solid = model.vs_km_s[1:] if model.vs_km_s.size > 1 else model.vs_km_s
        if not (
            np.isfinite(np.concatenate([model.thickness_km[:-1], *model[1:]])).all()
            and np.all(model.thickness_km[:-1] >= 0)
            and np.all(model.vp_km_s > model.vs_km_s)
            and np.all(model.density_g_cm3 > 0)
            and np.all(solid > 0)
            and model.vs_km_s[0] >= 0
        ):
            raise InputError("A model needs thickness >= 0, Vp > Vs > 0 and density > 0.")
        return model

    def require_layers(self) -> None:
        """What a kernel needs of a model that may not have come from `of`."""
        thickness, vp, vs, density = self
        if not (thickness.shape == vp.shape == vs.shape == density.shape == (vp.size,) and vp.size):
            raise InputError("A model needs one thickness, Vp, Vs and density for each layer.")

    @property
    def top_km(self) -> Array:
        """Depth of each layer's top."""
        return np.concatenate([[0.0], np.cumsum(self.thickness_km[:-1])])


def vertical_slowness(velocity_km_s: Any, slowness_s_km: Any) -> Array:
    """Vertical slowness in s/km of a wave that propagates at this velocity."""
    squared = np.asarray(velocity_km_s, float) ** -2 - np.asarray(slowness_s_km) ** 2
    if np.any(squared <= 0):
        raise InputError(
            f"A wave of slowness {np.max(slowness_s_km):.4f} s/km does not propagate at "
            f"{np.max(velocity_km_s):g} km/s. Lower the velocity, or use more distant events."
        )
    return np.sqrt(squared)


def delays_per_km(vp_km_s: Any, vpvs: Any, slowness_s_km: Any) -> Array:
    """Seconds by which Ps, PpPs and PpSs (first axis) trail P, for each km of a layer.

    Zhu and Kanamori (2000), equations 2 to 4.

    >>> (35 * delays_per_km(6.3, 1.75, 0.06)).round(2).tolist()
    [4.35, 14.64, 18.99]
    """
    p = vertical_slowness(vp_km_s, slowness_s_km)
    s = vertical_slowness(vp_km_s / np.asarray(vpvs), slowness_s_km)
    return np.stack([s - p, s + p, 2 * s])
