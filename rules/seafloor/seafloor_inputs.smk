# What the rules of the seafloor product look up.

SEAFLOOR = f"{RESULTS}/seafloor"
SEAFLOOR_STATIONS = f"{SEAFLOOR}/metadata/stations.csv"
SEAFLOOR_CHANNELS = f"{SEAFLOOR}/metadata/channels.csv"
SEAFLOOR_EVENTS = f"{SEAFLOOR}/metadata/events.csv"
SEAFLOOR_WAVEFORMS = f"{SEAFLOOR}/waveforms"


def gives_compliance(region):
    return region.data.source == "local" and bool(region.data.compliance)


def gives_ps_delays(region):
    """Whether the delays are the user's own, if only an empty table for want of records."""
    data = region.data
    return data.source == "local" and bool(data.ps_delays or not data.waveforms)


def unless(test, path):
    """An input that the regions which pass `test` do without."""
    return lambda wildcards: [] if test(REGIONS[wildcards.region]) else path.format(**wildcards)


def seafloor_keys(**keys):
    """A param: some keys of some of the subsections of `seafloor`."""
    return lambda wildcards: REGIONS[wildcards.region].seafloor.model_dump(
        mode="json", include={section: set(names) for section, names in keys.items()}
    )
