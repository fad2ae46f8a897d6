# What follows an H-kappa search, for any region.


rule vary_hk:
    """The search again, with other velocities, equal weights and all back-azimuths."""
    input:
        hk=rules.search_hk.output.table,
        receiver_functions=RECEIVER_FUNCTIONS,
    output:
        table=f"{RESULTS}/sensitivity.csv",
    log:
        f"{RESULTS}/logs/vary_hk.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        hk=settings("hk"),
        sensitivity=settings("sensitivity"),
        seed=settings("seed"),
        code=library("crust/vary_hk"),
    script:
        "../../scripts/crust/vary_hk.py"


rule plot_sensitivity:
    """How each station's result moves."""
    input:
        hk=rules.search_hk.output.table,
        sensitivity=rules.vary_hk.output.table,
    output:
        figure=figure("sensitivity"),
    log:
        f"{RESULTS}/logs/plot_sensitivity.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        code=library("crust/plot_sensitivity"),
    script:
        "../../scripts/crust/plot_sensitivity.py"


rule search_mid_crust:
    """A boundary above the Moho, where two of three phases show one."""
    input:
        hk=rules.search_hk.output.table,
        receiver_functions=RECEIVER_FUNCTIONS,
        fits=f"{RESULTS}/slow_layer.csv",
    output:
        table=f"{RESULTS}/boundaries.csv",
    log:
        f"{RESULTS}/logs/search_mid_crust.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        hk=settings("hk"),
        mid_crust=settings("mid_crust"),
        code=library("crust/search_mid_crust"),
    script:
        "../../scripts/crust/search_mid_crust.py"


rule predict_stacks:
    """Synthetic stacks, arrival times, the slab window and piercing points."""
    input:
        hk=rules.search_hk.output.table,
        receiver_functions=RECEIVER_FUNCTIONS,
    output:
        predictions=directory(f"{RESULTS}/predictions"),
        points=f"{RESULTS}/piercing_points.csv",
    log:
        f"{RESULTS}/logs/predict_stacks.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        hk=settings("hk"),
        prediction=settings("prediction"),
        code=library("crust/predict_stacks"),
    script:
        "../../scripts/crust/predict_stacks.py"


rule plot_boundaries:
    """Each station's stacks with the arrivals that its boundaries predict."""
    input:
        predictions=rules.predict_stacks.output.predictions,
        boundaries=rules.search_mid_crust.output.table,
        stacks=rules.stack_stations.output.stacks,
    output:
        figures=directory(f"{RESULTS}/figures/boundaries"),
    log:
        f"{RESULTS}/logs/plot_boundaries.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(300),
    params:
        code=library("crust/plot_boundaries"),
    script:
        "../../scripts/crust/plot_boundaries.py"


rule fit_slow_layer:
    """The per-trace test for an early pulse, and fits of model classes A to D."""
    input:
        hk=rules.search_hk.output.table,
        receiver_functions=RECEIVER_FUNCTIONS,
    output:
        curves=directory(f"{RESULTS}/slow_layer"),
        fits=f"{RESULTS}/slow_layer.csv",
        traces=f"{RESULTS}/slow_layer_traces.csv",
    log:
        f"{RESULTS}/logs/fit_slow_layer.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(400),
    params:
        slow_layer=settings("slow_layer"),
        prediction=settings("prediction", "mantle_vp_km_s", "mantle_vs_km_s"),
        code=library("crust/fit_slow_layer"),
    script:
        "../../scripts/crust/fit_slow_layer.py"


rule plot_slow_layer:
    """Each station's fits."""
    input:
        curves=rules.fit_slow_layer.output.curves,
        fits=rules.fit_slow_layer.output.fits,
    output:
        figures=directory(f"{RESULTS}/figures/slow_layer"),
    log:
        f"{RESULTS}/logs/plot_slow_layer.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(300),
    params:
        code=library("crust/plot_slow_layer"),
    script:
        "../../scripts/crust/plot_slow_layer.py"
