# The user's own files.


rule local_metadata:
    """Read the stations and events, and index the waveform files."""
    output:
        stations=f"{RESULTS}/metadata/stations.csv",
        channels=f"{RESULTS}/metadata/channels.csv",
        events=f"{RESULTS}/metadata/events.csv",
        waveforms=directory(f"{RESULTS}/metadata/waveforms"),
    log:
        f"{RESULTS}/logs/local_metadata.log",
    wildcard_constraints:
        source="local",
    conda:
        "../envs/crustflow.yaml"
    resources:
        mem_mb=1000,
    params:
        data=settings("data", "stations", "events", "waveforms"),
        files=files_named("data", "stations", "events", "waveforms"),
        code=library("local_metadata"),
    script:
        "../scripts/local_metadata.py"
