# What the rules of relocation look up.

BULLETIN = {
    name: f"{RESULTS}/relocation/input/{name}.csv" for name in ("picks", "events", "stations")
}
SCAN = {"scan": f"{RESULTS}/relocation/scan.csv", "ranks": f"{RESULTS}/relocation/models.csv"}
# The settings of the locator, and those that describe the Earth through which times are traced.
LOCATOR = [
    "velocity_model",
    "vpvs",
    "s_weight",
    "distance_weighting",
    "residual_weighting",
    "station_delays",
    "elevation_delays",
    "pick_error_s",
    "min_picks",
]
SLAB_MODELS = ["velocity_model", "vpvs", "slab", "models", "tracing"]


def earth_files(wildcards):
    """A param that changes when the layers or a slab's surface do."""
    section = REGIONS[wildcards.region].relocation
    surfaces = {slab.surface for slab in (section.slab, *section.models.values()) if slab}
    return files_fingerprint(section.velocity_model, sorted(surfaces))


def if_scanned(wildcards):
    """The comparison of slab models, for a region that names some."""
    return expand(SCAN.values(), **wildcards) if REGIONS[wildcards.region].relocation.models else []
