"""Settings of seafloor compliance and Ps delays."""

from crustflow.config.base import Settings


class SeafloorSettings(Settings):
    """Settings of seafloor compliance and Ps delays."""


class SeafloorTwinSettings(Settings):
    """The twin of seafloor compliance and Ps delays."""
