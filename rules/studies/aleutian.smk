# The tables and figures of Janiszewski et al. (2013).

AKUTAN = ["AV.AKGG", "AV.AKRB", "AT.AKUT"]


rule tabulate_aleutian_stations:
    """Table 1: the stations and their numbers of receiver functions."""
    input:
        stations=SELECTED.table,
        status=rules.list_records.output.table,
        sensors=resource("stations/aleutian.csv"),
    output:
        csv=f"{RESULTS}/table1.csv",
        markdown=f"{RESULTS}/table1.md",
    log:
        f"{RESULTS}/logs/tabulate_aleutian_stations.log",
    wildcard_constraints:
        region=of_study("aleutian"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        code=library("studies/tabulate_aleutian_stations"),
    script:
        "../../scripts/studies/tabulate_aleutian_stations.py"


rule tabulate_aleutian_results:
    """Table 2, and our numbers beside the published ones."""
    input:
        hk=rules.search_hk.output.table,
        averages=rules.average_hk.output.table,
        published=resource("published/janiszewski2013_crust.csv"),
        planted=if_twin(rules.plant_models.output.planted),
    output:
        csv=f"{RESULTS}/table2.csv",
        markdown=f"{RESULTS}/table2.md",
        comparison=f"{RESULTS}/comparison.csv",
    log:
        f"{RESULTS}/logs/tabulate_aleutian_results.log",
    wildcard_constraints:
        region=of_study("aleutian"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        code=library("studies/tabulate_aleutian_results"),
    script:
        "../../scripts/studies/tabulate_aleutian_results.py"


rule compare_aleutian_layers:
    """Boundaries within the crust beside those of sections 3.2 and 5.3."""
    input:
        boundaries=rules.search_mid_crust.output.table,
        fits=rules.fit_slow_layer.output.fits,
        published=resource("published/janiszewski2013_layers.csv"),
        planted=if_twin(rules.plant_models.output.planted),
    output:
        table=f"{RESULTS}/comparison_layers.csv",
    log:
        f"{RESULTS}/logs/compare_aleutian_layers.log",
    wildcard_constraints:
        region=of_study("aleutian"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        code=library("studies/compare_aleutian_layers"),
    script:
        "../../scripts/studies/compare_aleutian_layers.py"


rule plot_aleutian_arc:
    """Figures 1, 3 and 4."""
    input:
        hk=rules.search_hk.output.table,
        searches=rules.search_hk.output.searches,
        status=rules.list_records.output.table,
        receiver_functions=RECEIVER_FUNCTIONS,
    output:
        figure1=figure("figure1"),
        figure3=figure("figure3"),
        figure4=figure("figure4"),
    log:
        f"{RESULTS}/logs/plot_aleutian_arc.log",
    wildcard_constraints:
        region=of_study("aleutian"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        akutan=AKUTAN,
        code=library("studies/plot_aleutian_arc"),
    script:
        "../../scripts/studies/plot_aleutian_arc.py"


rule plot_aleutian_stacks:
    """Figures 2 and 5."""
    input:
        predictions=rules.predict_stacks.output.predictions,
        boundaries=rules.search_mid_crust.output.table,
        stacks=rules.stack_stations.output.stacks,
    output:
        figure2=figure("figure2"),
        figure5=figure("figure5"),
    log:
        f"{RESULTS}/logs/plot_aleutian_stacks.log",
    wildcard_constraints:
        region=of_study("aleutian"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("studies/plot_aleutian_stacks"),
    script:
        "../../scripts/studies/plot_aleutian_stacks.py"


rule plot_aleutian_sensitivity:
    """Figure 6."""
    input:
        hk=rules.search_hk.output.table,
        sensitivity=rules.vary_hk.output.table,
    output:
        figure=figure("figure6"),
    log:
        f"{RESULTS}/logs/plot_aleutian_sensitivity.log",
    wildcard_constraints:
        region=of_study("aleutian"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        code=library("crust/plot_sensitivity"),
    script:
        "../../scripts/crust/plot_sensitivity.py"


rule plot_aleutian_magma:
    """Figures 7 to 9."""
    input:
        curves=rules.fit_slow_layer.output.curves,
        fits=rules.fit_slow_layer.output.fits,
        traces=rules.fit_slow_layer.output.traces,
    output:
        figure7=figure("figure7"),
        figure8=figure("figure8"),
        figure9=figure("figure9"),
    log:
        f"{RESULTS}/logs/plot_aleutian_magma.log",
    wildcard_constraints:
        region=of_study("aleutian"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        akutan=AKUTAN,
        code=library("studies/plot_aleutian_magma"),
    script:
        "../../scripts/studies/plot_aleutian_magma.py"
