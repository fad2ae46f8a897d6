"""Settings of the report."""

from typing import Annotated

from crustflow.config.base import OneOrMore, Settings, setting


class ReportSettings(Settings):
    """The page that `<region>_report` writes."""

    products: Annotated[list[str], OneOrMore] = setting(
        [], "Targets to show, such as `[rf, hk, ccp]`. By default, those that suit the data."
    )
