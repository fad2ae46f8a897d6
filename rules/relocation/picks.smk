# Picks, events and stations for the locator, from each source.


rule local_picks:
    """Read the picks, events and stations."""
    output:
        **BULLETIN,
    log:
        f"{RESULTS}/logs/local_picks.log",
    wildcard_constraints:
        source="local",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=1000,
    params:
        data=settings("data", "picks", "events", "stations"),
        relocation=settings("relocation", "quality_weights"),
        files=files_named("data", "picks", "events", "stations"),
        code=library("relocation/local_picks"),
    script:
        "../../scripts/relocation/local_picks.py"


rule fdsn_picks:
    """Fetch the picks of the earthquakes around the stations."""
    output:
        **BULLETIN,
    log:
        f"{RESULTS}/logs/fdsn_picks.log",
    wildcard_constraints:
        source="fdsn",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=2000,
        downloads=1,
    params:
        data=settings("data", "stations", "events", "start", "end", "provider", "event_provider"),
        relocation=settings("relocation", "catalog_radius_deg"),
        download=settings("download", "cache"),
        manners=DOWNLOAD_MANNERS,
        files=files_named("data", "stations", "events"),
        code=library("relocation/fdsn_picks"),
    script:
        "../../scripts/relocation/fdsn_picks.py"


rule twin_picks:
    """Plant earthquakes and simulate their picks."""
    output:
        **BULLETIN,
        planted=f"{RESULTS}/relocation/input/planted.csv",
    log:
        f"{RESULTS}/logs/twin_picks.log",
    wildcard_constraints:
        source="synthetic",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=per_worker(500),
    params:
        data=settings("data", "stations", "start"),
        relocation=settings("relocation", *SLAB_MODELS),
        twin=settings("twin", "relocation"),
        seed=settings("seed"),
        stations=files_named("data", "stations"),
        files=EARTH_FILES,
        code=library("relocation/twin_picks"),
    script:
        "../../scripts/relocation/twin_picks.py"
