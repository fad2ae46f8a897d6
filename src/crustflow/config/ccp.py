"""Settings of common-conversion-point stacking."""

from crustflow.config.base import Settings


class CcpSettings(Settings):
    """Settings of common-conversion-point stacking."""
