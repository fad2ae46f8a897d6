# What the joint inversion and the CCP stack look up.

from crustflow.config.joint import JointSettings

INVERSION_KEYS = [
    key for key in JointSettings.model_fields if key not in ("acceptance", "surfaces")
]


def files_within(section, part, key):
    """Like `files_named`, for a key one level further down."""
    return lambda wildcards: files_fingerprint(settings(section)(wildcards)[part][key])


def simulated_dispersion(wildcards):
    """A twin's dispersion. Other sources must name theirs, and hear so before any job starts."""
    if wildcards.source == "synthetic":
        return f"{RESULTS}/metadata/dispersion".format(**wildcards)
    if not REGIONS[wildcards.region].data.dispersion:
        stop(
            f"{wildcards.region}: the joint inversion needs Rayleigh velocities, which no data "
            "centre serves. Set data.dispersion to SURF96 files, a table or NetCDF maps."
        )
    return []


def if_ccp_uses_joint(files):
    return branch(lambda wildcards: REGIONS[wildcards.region].ccp.model == "joint", files)


def ccp_memory_mb(wildcards):
    return round(1000 * REGIONS[wildcards.region].ccp.max_memory_gb)
