"""What the water above a seafloor station adds to its records."""

from typing import Any

import numpy as np

from crustflow.runtime.arrays import Array
from crustflow.seafloor.forward import GRAVITY_KM_S2, ocean_waves

GRAVITY_M_S2 = 1000 * GRAVITY_KM_S2
WATER_KG_M3 = 1030.0
SOUND_M_S = 1500.0
NEWTON = 6.674e-11
FREE_AIR_PER_S2 = 3.08e-6


def wavenumber(frequency_hz: Any, water_depth_m: float) -> Array:
    """The wavenumber of ocean waves in rad/m."""
    return ocean_waves(np.array(frequency_hz, float, ndmin=1), float(water_depth_m))[0] / 1000


def cutoff_hz(water_depth_m: float, depths_per_wavelength: float) -> float:
    """Where ocean waves are as short as so many water depths (Crawford et al., 1991).

    >>> round(cutoff_hz(262, 2), 4)
    0.0546
    """
    return float(np.sqrt(GRAVITY_M_S2 / (2 * np.pi * water_depth_m * depths_per_wavelength)))


def gravity_terms(frequency_hz: Array, water_depth_m: float) -> tuple[Array, Array]:
    """`scale` and `pull` (1/Pa), with which a seismometer sees scale * compliance - pull.

    A crest attracts the mass upward as it presses the seafloor down, and the sunken sensor sits
    in stronger gravity (Crawford et al., 1998).
    """
    k, omega2 = wavenumber(frequency_hz, water_depth_m), (2 * np.pi * frequency_hz) ** 2
    attraction = np.pi * NEWTON * (1 + np.exp(-2 * k * water_depth_m)) / GRAVITY_M_S2
    return 1 + FREE_AIR_PER_S2 / omega2, attraction * k / omega2


def acoustic_phase(frequency_hz: Any, water_depth_m: float, phase_velocity_km_s: Any) -> Array:
    """x, the phase that a seismic wave gathers across the water. It resonates at pi / 2."""
    slowness = np.sqrt(SOUND_M_S**-2 - (1000 * np.asarray(phase_velocity_km_s)) ** -2.0)
    return 2 * np.pi * frequency_hz * water_depth_m * slowness


def pressure_per_acceleration(
    frequency_hz: Any, water_depth_m: float, phase_velocity_km_s: Any
) -> Array:
    """Seafloor pressure in Pa for 1 m/s2 upward in a seismic wave: rho H tan(x) / x."""
    x = acoustic_phase(frequency_hz, water_depth_m, phase_velocity_km_s)
    return WATER_KG_M3 * water_depth_m * np.tan(x) / x
