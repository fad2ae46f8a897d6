# Hypocentres in flat layers, and their correction for a slab, for any region.

BULLETIN = {
    name: f"{RESULTS}/relocation/input/{name}.csv" for name in ("picks", "events", "stations")
}
SCAN = {"scan": f"{RESULTS}/relocation/scan.csv", "ranks": f"{RESULTS}/relocation/models.csv"}
# The settings of the locator, and those that describe the Earth through which times are traced.
LOCATOR = [
    "velocity_model",
    "vpvs",
    "s_weight",
    "distance_weighting",
    "residual_weighting",
    "station_delays",
    "elevation_delays",
    "pick_error_s",
    "max_residual_s",
    "min_picks",
]
SLAB_MODELS = ["velocity_model", "vpvs", "slab", "models", "tracing"]
EARTH_FILES = files_named("relocation", "velocity_model", "slab_surfaces")
HAS_MODELS = lambda region: region.relocation.models


include: "picks.smk"


rule locate_events:
    """Locate every event in flat layers."""
    input:
        **BULLETIN,
    output:
        events=f"{RESULTS}/relocation/layered/events.csv",
        arrivals=f"{RESULTS}/relocation/layered/arrivals.csv",
    log:
        f"{RESULTS}/logs/locate_events.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=1000,
    params:
        relocation=settings("relocation", *LOCATOR),
        files=files_named("relocation", "velocity_model", "station_delays"),
        code=library("relocation/locate_events"),
    script:
        "../../scripts/relocation/locate_events.py"


rule relocate_events:
    """Correct the deep events for the slab, and write the catalogue."""
    input:
        events=rules.locate_events.output.events,
        arrivals=rules.locate_events.output.arrivals,
    output:
        events=f"{RESULTS}/relocation.csv",
        product=f"{RESULTS}/relocation.nc",
        quakeml=f"{RESULTS}/relocation.xml",
        arrivals=f"{RESULTS}/relocation/arrivals.csv",
    log:
        f"{RESULTS}/logs/relocate_events.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=1000,
    params:
        relocation=settings(
            "relocation", *LOCATOR, "slab", "tracing", "min_depth_km", "iterations", "grid"
        ),
        files=EARTH_FILES,
        code=library("relocation/relocate_events"),
    script:
        "../../scripts/relocation/relocate_events.py"


rule fit_dips:
    """The dip of the deep events, before and after their correction."""
    input:
        events=rules.relocate_events.output.events,
    output:
        table=f"{RESULTS}/relocation/dip.csv",
    log:
        f"{RESULTS}/logs/fit_dips.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        relocation=settings("relocation", "dip_depth_km"),
        code=library("relocation/fit_dips"),
    script:
        "../../scripts/relocation/fit_dips.py"


rule scan_slabs:
    """Rank the slab models by the rms of events relocated through each."""
    input:
        events=rules.locate_events.output.events,
        arrivals=rules.locate_events.output.arrivals,
    output:
        **SCAN,
    log:
        f"{RESULTS}/logs/scan_slabs.log",
    conda:
        "../../envs/crustflow.yaml"
    threads: WORKERS
    resources:
        mem_mb=1000,
    params:
        relocation=settings(
            "relocation", *LOCATOR, *SLAB_MODELS, "min_depth_km", "iterations", "scan_events"
        ),
        files=EARTH_FILES,
        code=library("relocation/scan_slabs"),
    script:
        "../../scripts/relocation/scan_slabs.py"


rule compare_planted_hypocentres:
    """A twin's dips and hypocentres beside the planted ones."""
    input:
        events=rules.relocate_events.output.events,
        dips=rules.fit_dips.output.table,
        planted=rules.twin_picks.output.planted,
    output:
        table=f"{RESULTS}/relocation/recovery.csv",
    log:
        f"{RESULTS}/logs/compare_planted_hypocentres.log",
    wildcard_constraints:
        source="synthetic",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("relocation/compare_planted_hypocentres"),
    script:
        "../../scripts/relocation/compare_planted_hypocentres.py"


rule plot_relocation:
    """The catalogue, its residuals and what the slab does to it."""
    input:
        **{name: only_if(HAS_MODELS, path) for name, path in SCAN.items()},
        events=rules.relocate_events.output.events,
        arrivals=rules.relocate_events.output.arrivals,
        product=rules.relocate_events.output.product,
        dips=rules.fit_dips.output.table,
        recovery=if_twin(rules.compare_planted_hypocentres.output.table),
    output:
        figures=directory(f"{RESULTS}/figures/relocation"),
    log:
        f"{RESULTS}/logs/plot_relocation.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=1000,
    params:
        relocation=settings("relocation", "slab", "dip_depth_km"),
        files=EARTH_FILES,
        code=library("relocation/plot_relocation"),
    script:
        "../../scripts/relocation/plot_relocation.py"
