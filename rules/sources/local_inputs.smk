# What the rules in local.smk look up.


def stated(section):
    """A param: only the keys of a section that the region sets itself, without defaults."""
    return lambda wildcards: getattr(REGIONS[wildcards.region], section).model_dump(
        mode="json", exclude_unset=True
    )
