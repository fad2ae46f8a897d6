# The figures and the station table of Zheng et al. (2024).


rule plot_alaska_array:
    """Figure 1: the stations."""
    input:
        stations=SEAFLOOR_STATIONS,
    output:
        figure1=figure("figure1"),
    log:
        f"{RESULTS}/logs/plot_alaska_array.log",
    wildcard_constraints:
        region=of_study("alaska"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        data=settings("data", "stations"),
        code=library("studies/plot_alaska_array"),
    script:
        "../../scripts/studies/plot_alaska_array.py"


rule plot_alaska_measurements:
    """Figures 2 and 3: compliance and Ps delays at one station."""
    input:
        stations=SEAFLOOR_STATIONS,
        curves=f"{SEAFLOOR}/compliance.csv",
        daily=only_if(
            lambda region: not region.data.gives_compliance, rules.measure_compliance.output.daily
        ),
        picks=only_if(
            lambda region: not region.data.gives_ps_delays, rules.pick_ps_delays.output.picks
        ),
        envelopes=only_if(
            lambda region: not region.data.gives_ps_delays, rules.pick_ps_delays.output.envelopes
        ),
    output:
        figure2=figure("figure2"),
        figure3=figure("figure3"),
    log:
        f"{RESULTS}/logs/plot_alaska_measurements.log",
    wildcard_constraints:
        region=of_study("alaska"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("studies/plot_alaska_measurements"),
    script:
        "../../scripts/studies/plot_alaska_measurements.py"


rule plot_alaska_models:
    """Figures 4 to 10: two inversions, and the whole array."""
    input:
        curves=f"{SEAFLOOR}/compliance.csv",
        table=rules.tabulate_seafloor.output.table,
        draws=rules.tabulate_seafloor.output.draws,
        models=rules.tabulate_seafloor.output.models,
    output:
        figure4=figure("figure4"),
        figure5=figure("figure5"),
        figure6=figure("figure6"),
        figure7=figure("figure7"),
        figure8=figure("figure8"),
        figure9=figure("figure9"),
        figure10=figure("figure10"),
    log:
        f"{RESULTS}/logs/plot_alaska_models.log",
    wildcard_constraints:
        region=of_study("alaska"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("studies/plot_alaska_models"),
    script:
        "../../scripts/studies/plot_alaska_models.py"


rule plot_alaska_dispersion:
    """Figure 11: what sediment does to Rayleigh waves."""
    input:
        table=rules.tabulate_seafloor.output.table,
        models=rules.tabulate_seafloor.output.models,
    output:
        figure11=figure("figure11"),
        table=f"{RESULTS}/sediment_dispersion.csv",
    log:
        f"{RESULTS}/logs/plot_alaska_dispersion.log",
    wildcard_constraints:
        region=of_study("alaska"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("studies/plot_alaska_dispersion"),
    script:
        "../../scripts/studies/plot_alaska_dispersion.py"


rule tabulate_alaska:
    """The station table, and our numbers beside the published and planted ones."""
    input:
        table=rules.tabulate_seafloor.output.table,
        status=f"{SEAFLOOR}/compliance_status.csv",
        averages=rules.average_seafloor.output.table,
        published=resource("published/zheng2024_stations.csv"),
        planted=if_twin(rules.seafloor_twin_metadata.output.planted),
    output:
        csv=f"{RESULTS}/stations_table.csv",
        markdown=f"{RESULTS}/stations_table.md",
        comparison=f"{RESULTS}/comparison.csv",
    log:
        f"{RESULTS}/logs/tabulate_alaska.log",
    wildcard_constraints:
        region=of_study("alaska"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        code=library("studies/tabulate_alaska"),
    script:
        "../../scripts/studies/tabulate_alaska.py"
