# Stacks by common conversion point, for any region.

USES_JOINT = lambda region: region.ccp.model == "joint"


rule stack_ccp:
    """The volume, and its profiles with their picked peaks."""
    input:
        receiver_functions=RECEIVER_FUNCTIONS,
        table=rules.list_records.output.table,
        results=only_if(USES_JOINT, rules.tabulate_joint.output.results),
        joint=only_if(USES_JOINT, f"{RESULTS}/joint.csv"),
        mean=only_if(USES_JOINT, f"{RESULTS}/mean_model.mod"),
    output:
        volume=f"{RESULTS}/ccp.nc",
        profiles=f"{RESULTS}/ccp_profiles.nc",
        table=f"{RESULTS}/ccp.csv",
    log:
        f"{RESULTS}/logs/stack_ccp.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=PARAMS.derived(lambda region: round(1000 * region.ccp.max_memory_gb)),
    params:
        ccp=settings("ccp"),
        files=files_named("ccp", "model"),
        code=library("crust/stack_ccp"),
    script:
        "../../scripts/crust/stack_ccp.py"


rule plot_ccp:
    """Each profile of the volume."""
    input:
        profiles=rules.stack_ccp.output.profiles,
        table=rules.stack_ccp.output.table,
    output:
        figures=directory(f"{RESULTS}/figures/ccp"),
    log:
        f"{RESULTS}/logs/plot_ccp.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("crust/plot_ccp"),
    script:
        "../../scripts/crust/plot_ccp.py"
