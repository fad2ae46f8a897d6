# The tables and tests of Schlaphorst et al. (2018).


rule search_site_hk:
    """The H-kappa search with each island's stations pooled."""
    input:
        stations=selected_stations,
        receiver_functions=RECEIVER_FUNCTIONS,
        table=rules.list_records.output.table,
    output:
        searches=directory(f"{RESULTS}/site_hk"),
        table=f"{RESULTS}/site_hk.csv",
    log:
        f"{RESULTS}/logs/search_site_hk.log",
    wildcard_constraints:
        region=of_study("antilles"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        hk=settings("hk"),
        sites=settings("sites"),
        seed=settings("seed"),
        code=library("studies/search_site_hk"),
    script:
        "../../scripts/studies/search_site_hk.py"


rule vary_layers:
    """One of the paper's tests: the grid search under other assumptions."""
    input:
        stations=selected_stations,
        receiver_functions=RECEIVER_FUNCTIONS,
        searches=rules.search_layers.output.searches,
    output:
        csv=f"{RESULTS}/tests/{{test}}.csv",
        markdown=f"{RESULTS}/tests/{{test}}.md",
    log:
        f"{RESULTS}/logs/vary_layers/{{test}}.log",
    wildcard_constraints:
        region=of_study("antilles"),
        test="vpvs|unconstrained|melt|layer2a",
    conda:
        "../../envs/crustflow.yaml"
    threads: min(2, WORKERS)
    resources:
        mem_mb=per_worker(450),
    params:
        layers=settings("layers"),
        sites=settings("sites"),
        code=library("studies/vary_layers"),
    script:
        "../../scripts/studies/vary_layers.py"


rule tabulate_antilles_stations:
    """Table 1: the stations and their numbers of receiver functions."""
    input:
        stations=selected_stations,
        status=rules.list_records.output.table,
        published=resource("published/schlaphorst2018_records.csv"),
    output:
        csv=f"{RESULTS}/table1.csv",
        markdown=f"{RESULTS}/table1.md",
    log:
        f"{RESULTS}/logs/tabulate_antilles_stations.log",
    wildcard_constraints:
        region=of_study("antilles"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        sites=settings("sites"),
        code=library("studies/tabulate_antilles_stations"),
    script:
        "../../scripts/studies/tabulate_antilles_stations.py"


rule tabulate_antilles_results:
    """Table 2, and our numbers beside the published ones."""
    input:
        layers=rules.search_layers.output.table,
        hk=rules.search_site_hk.output.table,
        published=resource("published/schlaphorst2018_crust.csv"),
        independent=resource("published/gonzalez2018_moho.csv"),
        planted=if_twin(rules.plant_models.output.planted),
    output:
        csv=f"{RESULTS}/table2.csv",
        markdown=f"{RESULTS}/table2.md",
        comparison=f"{RESULTS}/comparison.csv",
    log:
        f"{RESULTS}/logs/tabulate_antilles_results.log",
    wildcard_constraints:
        region=of_study("antilles"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        sites=settings("sites"),
        code=library("studies/tabulate_antilles_results"),
    script:
        "../../scripts/studies/tabulate_antilles_results.py"


include: "antilles_figures.smk"


offer("table1", "Stations and their numbers of receiver functions.", "table1.csv", study="antilles")
offer("table2", "The layered crust of each island.", "table2.csv", study="antilles")
ANTILLES_TESTS = {
    "vpvs": "The search with each layer's Vp/Vs changed by 0.05.",
    "unconstrained": "The search with no petrological constraint on Vp/Vs.",
    "melt": "The search with Vp/Vs of 2.0 to 2.2, as for melt.",
    "layer2a": "The search with 8 and 20 km of proto-Caribbean crust.",
}
for test_name, test_description in ANTILLES_TESTS.items():
    offer(test_name, test_description, f"tests/{test_name}.csv", study="antilles")
offer(
    "all",
    "Every table, figure and test of the Lesser Antilles study.",
    includes=["rf", "hk", "layers", "table1", "table2", *ANTILLES_TESTS]
    + [f"figure{number}" for number in range(1, 6)],
    study="antilles",
)
