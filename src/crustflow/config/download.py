"""Settings for talking to data centres."""

from crustflow.config.base import Interval, Settings, quantity, setting


class DownloadSettings(Settings):
    """How `source: fdsn` downloads."""

    window_s: Interval = quantity(
        (-120, 180), -900, 1800, "s", "The record to fetch, around the P arrival."
    )
    cache: str = setting("cache", "The folder that keeps downloads. No rerun deletes it.")
