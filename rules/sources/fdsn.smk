# Downloads from FDSN data centres. The cache is no output, so Snakemake never deletes it.

# One download job at a time, so that a job's cap on connections is the whole run's.
workflow.global_resources.setdefault("downloads", 1)
P_WINDOWS = {
    "data": settings("data", "provider"),
    "selection": settings("selection", "channels", "locations"),
    "download": settings("download", "window_s", "cache"),
    "manners": DOWNLOAD_MANNERS,
}


rule fdsn_metadata:
    """Fetch the stations' responses and the catalogue."""
    output:
        stations=f"{RESULTS}/metadata/stations.csv",
        channels=f"{RESULTS}/metadata/channels.csv",
        events=f"{RESULTS}/metadata/events.csv",
    log:
        f"{RESULTS}/logs/fdsn_metadata.log",
    wildcard_constraints:
        source="fdsn",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=1000,
        downloads=1,
    params:
        data=settings("data", "stations", "events", "start", "end", "provider", "event_provider"),
        selection=settings("selection", "magnitude", "channels"),
        download=settings("download", "cache"),
        manners=DOWNLOAD_MANNERS,
        files=files_named("data", "stations", "events"),
        code=library("sources/fdsn_metadata"),
    script:
        "../../scripts/sources/fdsn_metadata.py"


rule fdsn_size:
    """Estimate the whole region's download, and stop if it is too large."""
    input:
        pairs=SELECTED.pairs,
        channels=f"{RESULTS}/metadata/channels.csv",
    output:
        estimate=f"{RESULTS}/metadata/download_size.csv",
    log:
        f"{RESULTS}/logs/fdsn_size.log",
    wildcard_constraints:
        source="fdsn",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
        downloads=1,
    params:
        **P_WINDOWS,
        code=library("sources/fdsn_size"),
    script:
        "../../scripts/sources/fdsn_size.py"


rule fdsn_waveforms:
    """Fetch one batch's records into the cache, and index them."""
    input:
        pairs=SELECTED.pairs,
        channels=f"{RESULTS}/metadata/channels.csv",
        estimate=rules.fdsn_size.output.estimate,
    output:
        waveforms=directory(f"{RESULTS}/waveforms/{{batch}}"),
    log:
        f"{RESULTS}/logs/fdsn_waveforms/{{batch}}.log",
    wildcard_constraints:
        source="fdsn",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
        downloads=1,
    params:
        **P_WINDOWS,
        attempt=REGIONS.attempt(f"{RESULTS}/waveforms/{{batch}}"),
        code=library("sources/fdsn_waveforms"),
    script:
        "../../scripts/sources/fdsn_waveforms.py"
