"""Rotations between a sensor's axes and vertical, radial and transverse."""

import numpy as np

from crustflow.runtime.arrays import Array


def axis_cosines(azimuth_deg: Array, dip_deg: Array, back_azimuth_deg: float) -> Array:
    """What each axis (rows) records of unit Z, R and T motion (columns).

    Z is up, R points away from the source and T is 90 degrees clockwise from R. Dip is
    measured down from horizontal, as in StationXML.
    """
    from_radial = np.radians(np.asarray(azimuth_deg) - back_azimuth_deg - 180)
    dip = np.radians(dip_deg)
    return np.column_stack(
        [-np.sin(dip), np.cos(dip) * np.cos(from_radial), np.cos(dip) * np.sin(from_radial)]
    )
