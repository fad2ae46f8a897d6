# The user's own files, and files for other programs.


include: "local_inputs.smk"


rule local_metadata:
    """Read the stations and events, and index the waveforms or receiver functions."""
    output:
        stations=f"{RESULTS}/metadata/stations.csv",
        channels=f"{RESULTS}/metadata/channels.csv",
        events=f"{RESULTS}/metadata/events.csv",
        waveforms=directory(f"{RESULTS}/metadata/waveforms"),
        receiver_functions=f"{RESULTS}/metadata/receiver_functions.csv",
    log:
        f"{RESULTS}/logs/local_metadata.log",
    wildcard_constraints:
        source="local",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=1000,
    params:
        data=settings("data", "stations", "events", "waveforms", "receiver_functions", "rf_headers"),
        files=files_named("data", "stations", "events", "waveforms", "receiver_functions"),
        code=library("sources/local_metadata"),
    script:
        "../../scripts/sources/local_metadata.py"


ruleorder: import_receiver_functions > deconvolve


rule import_receiver_functions:
    """Bring one batch's ready-made receiver functions into our layout."""
    input:
        stations=selected_stations,
        events=rules.local_metadata.output.events,
        index_table=rules.local_metadata.output.receiver_functions,
    output:
        receiver_functions=directory(f"{RESULTS}/rf/{{batch}}"),
    log:
        f"{RESULTS}/logs/import_receiver_functions/{{batch}}.log",
    wildcard_constraints:
        region=regions_where(lambda region: region.data.receiver_functions),
        source="local",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        data=settings("data", "start", "end"),
        selection=stated("selection"),
        qc=stated("qc"),
        records=settings("records", "sample_rate_hz"),
        deconvolution=settings("deconvolution", "gaussian_a", "window_s"),
        files=files_named("qc", "decisions"),
        code=library("sources/import_receiver_functions"),
    script:
        "../../scripts/sources/import_receiver_functions.py"


rule export_sac:
    """Every station's receiver functions as SAC files, from any source."""
    input:
        receiver_functions=every_batch(f"{RESULTS}/rf/{{batch}}"),
        table=f"{RESULTS}/rf.csv",
    output:
        files=directory(f"{RESULTS}/sac"),
    log:
        f"{RESULTS}/logs/export_sac.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        code=library("sources/export_sac"),
    script:
        "../../scripts/sources/export_sac.py"


offer("sac", "The receiver functions as SAC files, which the rf package reads.", "sac")
