# crustflow: seismograms to crustal structure. See README.md.

from snakemake.utils import min_version

min_version("9.27")


configfile: Path(workflow.basedir, "config", "config.yaml")


include: "rules/common.smk"
include: "rules/local.smk"
include: "rules/twin.smk"
include: "rules/fdsn.smk"
include: "rules/receiver_functions.smk"
include: "rules/hk.smk"
include: "rules/aleutian.smk"
include: "rules/targets.smk"


rule default:
    """What Snakemake builds with no target."""
    default_target: True
    input:
        lambda wildcards: files_of(*DEFAULT_TARGET.split("_")),
