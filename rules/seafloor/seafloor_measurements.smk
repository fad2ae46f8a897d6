# Compliance and Ps delays, measured from records or read from the user's tables.


rule seafloor_spectra:
    """Each station's daily spectra. A rerun goes on from the days it finished."""
    input:
        stations=SEAFLOOR_STATIONS,
        channels=SEAFLOOR_CHANNELS,
        waveforms=SEAFLOOR_WAVEFORMS,
    output:
        spectra=directory(f"{SEAFLOOR}/spectra"),
    log:
        f"{RESULTS}/logs/seafloor_spectra.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(1000),
    params:
        seafloor=settings("seafloor", "spectra", "channels"),
        data=settings("data", "start", "end"),
        code=library("seafloor/seafloor_spectra"),
    script:
        "../../scripts/seafloor/seafloor_spectra.py"


rule calibrate_gauges:
    """Each differential gauge's gain in each large earthquake."""
    input:
        stations=SEAFLOOR_STATIONS,
        channels=SEAFLOOR_CHANNELS,
        waveforms=SEAFLOOR_WAVEFORMS,
        arrivals=rules.plan_seafloor_arrivals.output.arrivals,
    output:
        gains=f"{SEAFLOOR}/gains.csv",
    log:
        f"{RESULTS}/logs/calibrate_gauges.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(800),
    params:
        seafloor=settings(
            "seafloor",
            "channels",
            "gain.band_hz",
            "gain.coherence",
            "gain.phase_velocity_km_s",
            "spectra.units",
            "spectra.sample_rate_hz",
        ),
        code=library("seafloor/calibrate_gauges"),
    script:
        "../../scripts/seafloor/calibrate_gauges.py"


rule measure_compliance:
    """Average the good days into a curve for each station."""
    input:
        stations=SEAFLOOR_STATIONS,
        spectra=rules.seafloor_spectra.output.spectra,
        gains=rules.calibrate_gauges.output.gains,
    output:
        curves=f"{SEAFLOOR}/compliance.csv",
        status=f"{SEAFLOOR}/compliance_status.csv",
        days=f"{SEAFLOOR}/compliance_days.csv",
        daily=directory(f"{SEAFLOOR}/daily"),
    log:
        f"{RESULTS}/logs/measure_compliance.log",
    wildcard_constraints:
        region=REGIONS.where(lambda region: not region.data.gives_compliance),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        seafloor=settings("seafloor", "spectra", "compliance", "gain"),
        code=library("seafloor/measure_compliance"),
    script:
        "../../scripts/seafloor/measure_compliance.py"


rule read_compliance:
    """Check the user's own compliance curves."""
    input:
        stations=SEAFLOOR_STATIONS,
    output:
        curves=f"{SEAFLOOR}/compliance.csv",
        status=f"{SEAFLOOR}/compliance_status.csv",
    log:
        f"{RESULTS}/logs/read_compliance.log",
    wildcard_constraints:
        region=REGIONS.where(lambda region: region.data.gives_compliance),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        data=settings("data", "compliance"),
        files=files_named("data", "compliance"),
        code=library("seafloor/read_compliance"),
    script:
        "../../scripts/seafloor/read_compliance.py"


rule pick_ps_delays:
    """Pick P and Ps in the local earthquakes, and average the delays."""
    input:
        stations=SEAFLOOR_STATIONS,
        channels=SEAFLOOR_CHANNELS,
        waveforms=SEAFLOOR_WAVEFORMS,
        arrivals=rules.plan_seafloor_arrivals.output.arrivals,
    output:
        delays=f"{SEAFLOOR}/ps_delays.csv",
        picks=f"{SEAFLOOR}/ps_picks.csv",
        envelopes=directory(f"{SEAFLOOR}/envelopes"),
    log:
        f"{RESULTS}/logs/pick_ps_delays.log",
    wildcard_constraints:
        region=REGIONS.where(lambda region: not region.data.gives_ps_delays),
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(800),
    params:
        seafloor=settings("seafloor", "ps", "ps_picks", "channels"),
        files=files_named("seafloor", "ps_picks"),
        code=library("seafloor/pick_ps_delays"),
    script:
        "../../scripts/seafloor/pick_ps_delays.py"


rule read_ps_delays:
    """Check the user's own Ps delays."""
    input:
        stations=SEAFLOOR_STATIONS,
    output:
        delays=f"{SEAFLOOR}/ps_delays.csv",
    log:
        f"{RESULTS}/logs/read_ps_delays.log",
    wildcard_constraints:
        region=REGIONS.where(lambda region: region.data.gives_ps_delays),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        data=settings("data", "ps_delays"),
        files=files_named("data", "ps_delays"),
        code=library("seafloor/read_ps_delays"),
    script:
        "../../scripts/seafloor/read_ps_delays.py"
