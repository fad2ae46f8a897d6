# Sediment and crust under ocean-bottom stations, for any region.


include: "seafloor_inputs.smk"
include: "seafloor_sources.smk"
include: "seafloor_measurements.smk"


rule invert_seafloor:
    """Sample the sediment and crust under every station."""
    input:
        stations=SEAFLOOR_STATIONS,
        curves=f"{SEAFLOOR}/compliance.csv",
        status=f"{SEAFLOOR}/compliance_status.csv",
        delays=f"{SEAFLOOR}/ps_delays.csv",
    output:
        table=f"{RESULTS}/seafloor.csv",
        draws=directory(f"{SEAFLOOR}/draws"),
        models=directory(f"{SEAFLOOR}/models"),
    log:
        f"{RESULTS}/logs/invert_seafloor.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(600),
    params:
        seafloor=settings("seafloor", "inversion"),
        seed=settings("seed"),
        code=library("seafloor/invert_seafloor"),
    script:
        "../../scripts/seafloor/invert_seafloor.py"


rule average_seafloor:
    """Means by segment and by province."""
    input:
        table=rules.invert_seafloor.output.table,
    output:
        table=f"{SEAFLOOR}/averages.csv",
    log:
        f"{RESULTS}/logs/average_seafloor.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        code=library("seafloor/average_seafloor"),
    script:
        "../../scripts/seafloor/average_seafloor.py"


rule plot_seafloor:
    """Each station's measurements and model, and maps of them all."""
    input:
        curves=f"{SEAFLOOR}/compliance.csv",
        daily=unless(gives_compliance, rules.measure_compliance.output.daily),
        picks=unless(gives_ps_delays, rules.pick_ps_delays.output.picks),
        envelopes=unless(gives_ps_delays, rules.pick_ps_delays.output.envelopes),
        table=rules.invert_seafloor.output.table,
        draws=rules.invert_seafloor.output.draws,
        models=rules.invert_seafloor.output.models,
    output:
        figures=directory(f"{RESULTS}/figures/seafloor"),
    log:
        f"{RESULTS}/logs/plot_seafloor.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(500),
    params:
        code=library("seafloor/plot_seafloor"),
    script:
        "../../scripts/seafloor/plot_seafloor.py"


offer(
    "seafloor",
    "Sediment and crust from seafloor compliance and Ps delays.",
    "seafloor.csv",
    "seafloor/averages.csv",
    "figures/seafloor",
)
