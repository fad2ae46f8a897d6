# The H-kappa search, for any region.


rule search_hk:
    """Moho depth and Vp/Vs under every station."""
    input:
        stations=SELECTED.table,
        receiver_functions=RECEIVER_FUNCTIONS,
        table=rules.list_records.output.table,
    output:
        searches=directory(f"{RESULTS}/hk"),
        table=f"{RESULTS}/hk.csv",
    log:
        f"{RESULTS}/logs/search_hk.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        hk=settings("hk"),
        sites=PARAMS.derived(lambda region: list(region.sites)),
        seed=settings("seed"),
        code=library("crust/search_hk"),
    script:
        "../../scripts/crust/search_hk.py"


rule average_hk:
    """Means over the region and over its groups of stations."""
    input:
        table=rules.search_hk.output.table,
    output:
        table=f"{RESULTS}/summary.csv",
    log:
        f"{RESULTS}/logs/average_hk.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        sites=settings("sites"),
        summary=settings("summary"),
        code=library("crust/average_hk"),
    script:
        "../../scripts/crust/average_hk.py"


rule plot_hk:
    """Each station's traces and stacks."""
    input:
        searches=rules.search_hk.output.searches,
        receiver_functions=RECEIVER_FUNCTIONS,
    output:
        figures=directory(f"{RESULTS}/figures/hk"),
    log:
        f"{RESULTS}/logs/plot_hk.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(300),
    params:
        code=library("crust/plot_hk"),
    script:
        "../../scripts/crust/plot_hk.py"


rule search_site_hk:
    """The H-kappa search with each site's stations pooled."""
    input:
        stations=SELECTED.table,
        receiver_functions=RECEIVER_FUNCTIONS,
        table=rules.list_records.output.table,
    output:
        searches=directory(f"{RESULTS}/site_hk"),
        table=f"{RESULTS}/site_hk.csv",
    log:
        f"{RESULTS}/logs/search_site_hk.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        hk=settings("hk"),
        sites=settings("sites"),
        seed=settings("seed"),
        code=library("crust/search_site_hk"),
    script:
        "../../scripts/crust/search_site_hk.py"
