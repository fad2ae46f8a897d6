# The tables and tests of Schlaphorst et al. (2018).


rule tabulate_antilles_stations:
    """Table 1: the stations and their numbers of receiver functions."""
    input:
        stations=SELECTED.table,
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
        layers=rules.tabulate_layers.output.table,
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
