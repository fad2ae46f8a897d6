# The tables of Janiszewski et al. (2013).


rule tabulate_aleutian_stations:
    """Table 1: the stations and their numbers of receiver functions."""
    input:
        stations=selected_stations,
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
        "../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        code=library("tabulate_aleutian_stations"),
    script:
        "../scripts/tabulate_aleutian_stations.py"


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
        "../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        code=library("tabulate_aleutian_results"),
    script:
        "../scripts/tabulate_aleutian_results.py"


offer("table1", "Stations and their numbers of receiver functions.", "table1.csv", study="aleutian")
offer(
    "table2",
    "Moho depth and Vp/Vs along the arc.",
    "table2.csv",
    includes=["table1", "hk"],
    study="aleutian",
)
