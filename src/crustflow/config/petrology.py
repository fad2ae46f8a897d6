"""Settings of the crystallisation model."""

from crustflow.config.base import Settings


class PetrologySettings(Settings):
    """Settings of the crystallisation model."""
