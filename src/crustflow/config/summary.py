"""Settings of region-wide averages."""

from crustflow.config.base import Name, Settings, setting


class SummarySettings(Settings):
    """Averages of the H-kappa results over the region."""

    groups: dict[Name, list[str]] = setting(
        {}, "Sets of stations that get averages of their own, by the set's name."
    )
