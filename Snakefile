# crustflow: seismograms to crustal structure. See README.md.

from snakemake.utils import min_version

min_version("9.27")


configfile: Path(workflow.basedir, "config", "config.yaml")


report: "resources/captions/workflow.rst"


include: "rules/common.smk"
include: "rules/local.smk"
include: "rules/twin.smk"
include: "rules/fdsn.smk"
include: "rules/receiver_functions.smk"
include: "rules/orientation.smk"
include: "rules/hk.smk"
include: "rules/modelling.smk"
include: "rules/layers.smk"
include: "rules/joint.smk"
include: "rules/ccp.smk"
include: "rules/petrology.smk"
include: "rules/seafloor.smk"
include: "rules/relocation.smk"
include: "rules/aleutian.smk"
include: "rules/antilles.smk"
include: "rules/iceland.smk"
include: "rules/alaska.smk"
include: "rules/shumagin.smk"
include: "rules/report.smk"
include: "rules/benchmark.smk"
include: "rules/targets.smk"


rule default:
    """What Snakemake builds with no target."""
    default_target: True
    input:
        lambda wildcards: files_of(*DEFAULT_TARGET.split("_")),
