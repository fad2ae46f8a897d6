"""Settings of the check of sensor orientation."""

from crustflow.config.base import Interval, Settings, quantity, setting


class OrientationSettings(Settings):
    """The azimuth and polarity of the horizontals, estimated from P motion."""

    apply: bool = setting(False, "Rotate by the estimate in place of the metadata.")
    warn_deg: float = quantity(15, 0, 180, "degrees", "Warn when the two differ by more.")
    band_hz: Interval = quantity((0.05, 0.5), 0.01, 10, "Hz", "The band of the P motion.")
    min_correlation: float = quantity(
        0.7, 0, 1, "", "Least correlation of vertical and horizontal P for an event to count."
    )
    min_events: int = quantity(
        3, 1, 1000, "", "A period with fewer events is flagged, not applied."
    )
