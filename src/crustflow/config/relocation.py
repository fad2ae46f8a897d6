"""Settings of earthquake relocation."""

from crustflow.config.base import Settings


class RelocationSettings(Settings):
    """Settings of earthquake relocation."""


class RelocationTwinSettings(Settings):
    """The twin of earthquake relocation."""
