# The figures of Schlaphorst et al. (2018).


rule plot_antilles_map:
    """Figure 1: the islands, their stations and the earthquakes used."""
    input:
        stations=SELECTED.table,
        status=rules.list_records.output.table,
    output:
        figure1=figure("figure1"),
    log:
        f"{RESULTS}/logs/plot_antilles_map.log",
    wildcard_constraints:
        region=of_study("antilles"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=400,
    params:
        sites=settings("sites"),
        code=library("studies/plot_antilles_map"),
    script:
        "../../scripts/studies/plot_antilles_map.py"


rule plot_antilles_hk:
    """Figure 2: H-kappa stacks and traces of Martinique and St. Vincent."""
    input:
        stations=SELECTED.table,
        receiver_functions=RECEIVER_FUNCTIONS,
        searches=rules.search_site_hk.output.searches,
    output:
        figure2=figure("figure2"),
    log:
        f"{RESULTS}/logs/plot_antilles_hk.log",
    wildcard_constraints:
        region=of_study("antilles"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=400,
    params:
        sites=settings("sites"),
        code=library("studies/plot_antilles_hk"),
    script:
        "../../scripts/studies/plot_antilles_hk.py"


rule plot_antilles_model:
    """Figure 3: the layers, and what is fixed or searched in each."""
    output:
        figure3=figure("figure3"),
    log:
        f"{RESULTS}/logs/plot_antilles_model.log",
    wildcard_constraints:
        region=of_study("antilles"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=400,
    params:
        layers=settings("layers"),
        code=library("studies/plot_antilles_model"),
    script:
        "../../scripts/studies/plot_antilles_model.py"


rule plot_antilles_fits:
    """Figure 4: the best models of Martinique and St. Vincent."""
    input:
        searches=rules.tabulate_layers.output.searches,
    output:
        figure4=figure("figure4"),
    log:
        f"{RESULTS}/logs/plot_antilles_fits.log",
    wildcard_constraints:
        region=of_study("antilles"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=400,
    params:
        code=library("studies/plot_antilles_fits"),
    script:
        "../../scripts/studies/plot_antilles_fits.py"


rule plot_antilles_section:
    """Figure 5: the crust along the arc."""
    input:
        layers=rules.tabulate_layers.output.table,
        comparison=rules.tabulate_antilles_results.output.comparison,
    output:
        figure5=figure("figure5"),
    log:
        f"{RESULTS}/logs/plot_antilles_section.log",
    wildcard_constraints:
        region=of_study("antilles"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=400,
    params:
        code=library("studies/plot_antilles_section"),
    script:
        "../../scripts/studies/plot_antilles_section.py"
