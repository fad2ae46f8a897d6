"""Settings of the joint inversion."""

from crustflow.config.base import Settings


class JointSettings(Settings):
    """Settings of the joint inversion."""
