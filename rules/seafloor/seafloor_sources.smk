# Ocean-bottom metadata and raw records, from each source.


rule seafloor_local:
    """Read the stations and any events, and index any waveform files."""
    output:
        stations=SEAFLOOR_STATIONS,
        channels=SEAFLOOR_CHANNELS,
        events=SEAFLOOR_EVENTS,
        waveforms=directory(SEAFLOOR_WAVEFORMS),
    log:
        f"{RESULTS}/logs/seafloor_local.log",
    wildcard_constraints:
        source="local",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=1000,
    params:
        data=settings("data", "stations", "events", "waveforms", "compliance"),
        seafloor=settings("seafloor", "channels"),
        files=files_named("data", "stations", "events", "waveforms"),
        code=library("seafloor/seafloor_local"),
    script:
        "../../scripts/seafloor/seafloor_local.py"


rule plan_seafloor_arrivals:
    """The windows of local P waves and of distant Rayleigh waves."""
    input:
        stations=SEAFLOOR_STATIONS,
        events=SEAFLOOR_EVENTS,
    output:
        arrivals=f"{SEAFLOOR}/arrivals.csv",
    log:
        f"{RESULTS}/logs/plan_seafloor_arrivals.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        seafloor=settings(
            "seafloor", "ps.distance_deg", "ps.magnitude", "gain.distance_deg", "gain.magnitude"
        ),
        code=library("seafloor/plan_seafloor_arrivals"),
    script:
        "../../scripts/seafloor/plan_seafloor_arrivals.py"


rule seafloor_twin_metadata:
    """Plant the seafloor, and draw sensors and earthquakes."""
    output:
        stations=SEAFLOOR_STATIONS,
        channels=SEAFLOOR_CHANNELS,
        events=SEAFLOOR_EVENTS,
        planted=f"{SEAFLOOR}/planted.csv",
    log:
        f"{RESULTS}/logs/seafloor_twin_metadata.log",
    wildcard_constraints:
        source="synthetic",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        data=settings("data", "stations", "start"),
        twin=settings("twin", "seafloor"),
        seed=settings("seed"),
        files=files_named("data", "stations"),
        models=files_named("twin", "seafloor.models"),
        code=library("seafloor/seafloor_twin_metadata"),
    script:
        "../../scripts/seafloor/seafloor_twin_metadata.py"


rule seafloor_twin_records:
    """Simulate raw days of pressure and motion, and local earthquakes."""
    input:
        stations=SEAFLOOR_STATIONS,
        channels=SEAFLOOR_CHANNELS,
        events=SEAFLOOR_EVENTS,
        arrivals=rules.plan_seafloor_arrivals.output.arrivals,
        planted=rules.seafloor_twin_metadata.output.planted,
    output:
        waveforms=directory(SEAFLOOR_WAVEFORMS),
    log:
        f"{RESULTS}/logs/seafloor_twin_records.log",
    wildcard_constraints:
        source="synthetic",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(400),
    params:
        data=settings("data", "start"),
        twin=settings("twin", "seafloor"),
        seed=settings("seed"),
        code=library("seafloor/seafloor_twin_records"),
    script:
        "../../scripts/seafloor/seafloor_twin_records.py"


rule seafloor_fdsn_metadata:
    """Fetch the responses, and the local and the large earthquakes."""
    output:
        stations=SEAFLOOR_STATIONS,
        channels=SEAFLOOR_CHANNELS,
        events=SEAFLOOR_EVENTS,
    log:
        f"{RESULTS}/logs/seafloor_fdsn_metadata.log",
    wildcard_constraints:
        source="fdsn",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=1000,
        downloads=1,
    params:
        data=settings("data", "stations", "events", "start", "end", "provider", "event_provider"),
        seafloor=settings(
            "seafloor", "ps.distance_deg", "ps.magnitude", "gain.magnitude", "channels"
        ),
        download=settings("download", "cache"),
        manners=DOWNLOAD_MANNERS,
        files=files_named("data", "stations", "events"),
        code=library("seafloor/seafloor_fdsn_metadata"),
    script:
        "../../scripts/seafloor/seafloor_fdsn_metadata.py"


rule seafloor_fdsn_records:
    """Fetch whole days and local earthquakes into the cache, and index them."""
    input:
        stations=SEAFLOOR_STATIONS,
        channels=SEAFLOOR_CHANNELS,
        arrivals=rules.plan_seafloor_arrivals.output.arrivals,
    output:
        waveforms=directory(SEAFLOOR_WAVEFORMS),
    log:
        f"{RESULTS}/logs/seafloor_fdsn_records.log",
    wildcard_constraints:
        source="fdsn",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=2000,
        downloads=1,
    params:
        data=settings("data", "provider", "start", "end"),
        seafloor=PARAMS.seafloor_download,
        download=settings("download", "cache", "keep_days"),
        attempt=REGIONS.attempt(SEAFLOOR_WAVEFORMS),
        manners=DOWNLOAD_MANNERS,
        code=library("seafloor/seafloor_fdsn_records"),
    script:
        "../../scripts/seafloor/seafloor_fdsn_records.py"
