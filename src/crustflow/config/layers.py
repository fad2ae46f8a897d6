"""Settings of the layered grid search."""

from crustflow.config.base import Settings


class LayersSettings(Settings):
    """Settings of the layered grid search."""
