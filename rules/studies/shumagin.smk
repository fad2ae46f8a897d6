# The table and figures of Hauksson (1985).


rule shift_shumagin_hypocentres:
    """The paper's initial hypocentres, relocated once through each slab. No picks are read."""
    input:
        initial=resource("published/hauksson1985_initial.csv"),
        stations=resource("stations/shumagin.csv"),
    output:
        table=f"{RESULTS}/relocation/shifts.csv",
    log:
        f"{RESULTS}/logs/shift_shumagin_hypocentres.log",
    wildcard_constraints:
        region=of_study("shumagin"),
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=500,
    params:
        relocation=settings("relocation", *SLAB_MODELS, "s_weight"),
        files=earth_files,
        code=library("studies/shift_shumagin_hypocentres"),
    script:
        "../../scripts/studies/shift_shumagin_hypocentres.py"


rule tabulate_shumagin:
    """Table 2: the initial hypocentres and their relocation through S6."""
    input:
        initial=resource("published/hauksson1985_initial.csv"),
        moved=rules.shift_shumagin_hypocentres.output.table,
    output:
        csv=f"{RESULTS}/table2.csv",
        markdown=f"{RESULTS}/table2.md",
    log:
        f"{RESULTS}/logs/tabulate_shumagin.log",
    wildcard_constraints:
        region=of_study("shumagin"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("studies/tabulate_shumagin"),
    script:
        "../../scripts/studies/tabulate_shumagin.py"


rule compare_shumagin:
    """Our relocations beside the published ones, which nothing else reads."""
    input:
        moved=rules.shift_shumagin_hypocentres.output.table,
        published=resource("published/hauksson1985_relocated.csv"),
    output:
        table=f"{RESULTS}/comparison.csv",
    log:
        f"{RESULTS}/logs/compare_shumagin.log",
    wildcard_constraints:
        region=of_study("shumagin"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("studies/compare_shumagin"),
    script:
        "../../scripts/studies/compare_shumagin.py"


rule plot_shumagin_models:
    """A figure that needs only the paper's printed tables."""
    input:
        initial=resource("published/hauksson1985_initial.csv"),
        stations=resource("stations/shumagin.csv"),
        moved=rules.shift_shumagin_hypocentres.output.table,
    output:
        figure("figure{number}"),
    log:
        f"{RESULTS}/logs/figure{{number}}.log",
    wildcard_constraints:
        region=of_study("shumagin"),
        number="[23467]",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        relocation=settings("relocation", *SLAB_MODELS),
        files=earth_files,
        code=library("studies/plot_shumagin_models"),
    script:
        "../../scripts/studies/plot_shumagin_models.py"


rule plot_shumagin_catalogue:
    """A figure that needs picks."""
    input:
        initial=resource("published/hauksson1985_initial.csv"),
        stations=BULLETIN["stations"],
        events=rules.relocate_events.output.events,
        product=rules.relocate_events.output.product,
        dips=rules.fit_dips.output.table,
        scan=lambda wildcards: if_scanned(wildcards) if wildcards.number == "5" else [],
    output:
        figure("figure{number}"),
    log:
        f"{RESULTS}/logs/figure{{number}}.log",
    wildcard_constraints:
        region=of_study("shumagin"),
        number="[1589]",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        relocation=settings("relocation", "slab", "models"),
        files=earth_files,
        code=library("studies/plot_shumagin_catalogue"),
    script:
        "../../scripts/studies/plot_shumagin_catalogue.py"


offer(
    "table2",
    "Fifteen printed hypocentres, relocated through slab S6.",
    "table2.csv",
    "comparison.csv",
    study="shumagin",
)
offer_figure(1, "Seismicity located in flat layers.", "shumagin")
offer_figure(2, "The slab's contours, and the offsets A and B.", "shumagin")
offer_figure(3, "Relocations through S2 to S8.", "shumagin")
offer_figure(4, "Relocations through S6.", "shumagin")
offer_figure(5, "Rms and mislocation against slab model.", "shumagin")
offer_figure(6, "Rays and shadow zones in S3 and S4.", "shumagin")
offer_figure(7, "The slab FS6.", "shumagin")
offer_figure(8, "The grid of source corrections.", "shumagin")
offer_figure(9, "Seismicity relocated with the grid.", "shumagin")
offer(
    "all",
    "Table 2 and Figures 1 to 9 of Hauksson (1985).",
    includes=["table2", "relocation", *(f"figure{number}" for number in range(1, 10))],
    study="shumagin",
)
