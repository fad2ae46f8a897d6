# The layered grid search, for any region.


rule search_layers:
    """A mid-crustal discontinuity and a Moho under every site."""
    input:
        stations=selected_stations,
        receiver_functions=RECEIVER_FUNCTIONS,
        table=rules.list_records.output.table,
    output:
        searches=directory(f"{RESULTS}/layers"),
        table=f"{RESULTS}/layers.csv",
    log:
        f"{RESULTS}/logs/search_layers.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: min(2, WORKERS)
    resources:
        mem_mb=per_worker(450),
    params:
        layers=settings("layers"),
        sites=settings("sites"),
        code=library("crust/search_layers"),
    script:
        "../../scripts/crust/search_layers.py"


rule plot_layers:
    """Each site's stack, best model and misfit."""
    input:
        searches=rules.search_layers.output.searches,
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


offer("layers", "A three-layer crust by grid search.", "layers.csv", "figures/layers")
