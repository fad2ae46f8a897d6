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
        files=EARTH_FILES,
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
        figure=figure("figure{number}"),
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
        files=EARTH_FILES,
        code=library("studies/plot_shumagin_models"),
    script:
        "../../scripts/studies/plot_shumagin_models.py"


rule plot_shumagin_scan:
    """Figure 5."""
    input:
        **SCAN,
    output:
        figure=figure("figure5"),
    log:
        f"{RESULTS}/logs/figure5.log",
    wildcard_constraints:
        region=of_study("shumagin"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("studies/plot_shumagin_scan"),
    script:
        "../../scripts/studies/plot_shumagin_scan.py"


rule plot_shumagin_catalogue:
    """A figure that needs picks."""
    input:
        initial=resource("published/hauksson1985_initial.csv"),
        stations=BULLETIN["stations"],
        events=rules.relocate_events.output.events,
        product=rules.relocate_events.output.product,
        dips=rules.fit_dips.output.table,
    output:
        figure=figure("figure{number}"),
    log:
        f"{RESULTS}/logs/figure{{number}}.log",
    wildcard_constraints:
        region=of_study("shumagin"),
        number="[189]",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        relocation=settings("relocation", "slab", "models"),
        files=EARTH_FILES,
        code=library("studies/plot_shumagin_catalogue"),
    script:
        "../../scripts/studies/plot_shumagin_catalogue.py"
