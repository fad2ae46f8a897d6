# The layered grid search, for any region.


rule search_layers:
    """A mid-crustal discontinuity and a Moho under one site."""
    input:
        stations=SELECTED.table,
        receiver_functions=SELECTED.own_batches(f"{RESULTS}/rf/{{batch}}"),
    output:
        search=f"{PER_STATION}/layers/{{site}}.nc",
    log:
        f"{RESULTS}/logs/search_layers/{{site}}.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=450,
    params:
        layers=SELECTED.own_settings("layers"),
        site=SELECTED.site,
        code=library("crust/search_layers"),
    script:
        "../../scripts/crust/search_layers.py"


rule tabulate_layers:
    """Gather the sites' searches."""
    input:
        stations=SELECTED.table,
        searches=SELECTED.every(rules.search_layers.output.search),
        table=rules.list_records.output.table,
    output:
        searches=directory(f"{RESULTS}/layers"),
        table=f"{RESULTS}/layers.csv",
    log:
        f"{RESULTS}/logs/tabulate_layers.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        overridden=PARAMS.overridden("layers"),
        sites=settings("sites"),
        code=library("crust/tabulate_layers"),
    script:
        "../../scripts/crust/tabulate_layers.py"


rule plot_layers:
    """Each site's stack, best model and misfit."""
    input:
        searches=rules.tabulate_layers.output.searches,
    output:
        figures=directory(f"{RESULTS}/figures/layers"),
    log:
        f"{RESULTS}/logs/plot_layers.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(300),
    params:
        code=library("crust/plot_layers"),
    script:
        "../../scripts/crust/plot_layers.py"


rule vary_layers:
    """The grid search under one set of other assumptions."""
    input:
        stations=SELECTED.table,
        receiver_functions=RECEIVER_FUNCTIONS,
        searches=rules.tabulate_layers.output.searches,
    output:
        csv=f"{RESULTS}/tests/{{test}}.csv",
        markdown=f"{RESULTS}/tests/{{test}}.md",
    log:
        f"{RESULTS}/logs/vary_layers/{{test}}.log",
    wildcard_constraints:
        test="|".join(LAYER_TESTS),
    conda:
        "../../envs/crustflow.yaml"
    threads: min(2, WORKERS)
    resources:
        mem_mb=per_worker(450),
    params:
        layers=settings("layers"),
        sites=settings("sites"),
        heading=PARAMS.derived(lambda region: study_of(region).site),
        code=library("crust/vary_layers"),
    script:
        "../../scripts/crust/vary_layers.py"
