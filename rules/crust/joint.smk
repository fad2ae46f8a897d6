# The joint inversion of receiver functions and dispersion, for any region.


rule sample_dispersion:
    """Each station's Rayleigh dispersion curve."""
    input:
        needs=REGIONS.needed_by("joint"),
        simulated=if_twin(rules.twin_dispersion.output.dispersion),
        stations=SELECTED.table,
    output:
        table=f"{RESULTS}/dispersion.csv",
    log:
        f"{RESULTS}/logs/sample_dispersion.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        data=settings("data", "dispersion"),
        files=files_named("data", "dispersion"),
        code=library("crust/sample_dispersion"),
    script:
        "../../scripts/crust/sample_dispersion.py"


rule invert_joint:
    """Fine and simplified models for each subset of one station."""
    input:
        receiver_functions=SELECTED.own_batches(f"{RESULTS}/rf/{{batch}}"),
        dispersion=rules.sample_dispersion.output.table,
    output:
        result=f"{PER_STATION}/joint/{{station}}.nc",
    log:
        f"{RESULTS}/logs/invert_joint/{{station}}.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        joint=PARAMS.settings_but("joint", "acceptance", "surfaces"),
        code=library("crust/invert_joint"),
    script:
        "../../scripts/crust/invert_joint.py"


rule tabulate_joint:
    """Gather the stations, test every subset's model, and write the tables and model96 files."""
    input:
        stations=SELECTED.table,
        results=SELECTED.every(rules.invert_joint.output.result),
        table=rules.list_records.output.table,
    output:
        results=directory(f"{RESULTS}/joint"),
        table=f"{RESULTS}/joint.csv",
        stations=f"{RESULTS}/joint_stations.csv",
        models=directory(f"{RESULTS}/models"),
        mean=f"{RESULTS}/mean_model.mod",
    log:
        f"{RESULTS}/logs/tabulate_joint.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        joint=PARAMS.settings_but("joint", "surfaces"),
        files=files_named("joint", "acceptance.decisions"),
        code=library("crust/tabulate_joint"),
    script:
        "../../scripts/crust/tabulate_joint.py"


rule map_discontinuities:
    """Surfaces through discontinuities A and B, their sections, and crustal thickness."""
    input:
        table=rules.tabulate_joint.output.table,
    output:
        surfaces=f"{RESULTS}/discontinuities.nc",
        sections=f"{RESULTS}/sections.csv",
    log:
        f"{RESULTS}/logs/map_discontinuities.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        joint=settings("joint", "surfaces"),
        files=files_named("joint", "surfaces.refraction"),
        code=library("crust/map_discontinuities"),
    script:
        "../../scripts/crust/map_discontinuities.py"


rule plot_joint:
    """Each station's models and fits, and the maps and sections."""
    input:
        results=rules.tabulate_joint.output.results,
        table=rules.tabulate_joint.output.table,
        surfaces=rules.map_discontinuities.output.surfaces,
        sections=rules.map_discontinuities.output.sections,
    output:
        figures=directory(f"{RESULTS}/figures/joint"),
    log:
        f"{RESULTS}/logs/plot_joint.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(400),
    params:
        code=library("crust/plot_joint"),
    script:
        "../../scripts/crust/plot_joint.py"
