# A region's self-contained page.


include: "report_inputs.smk"


rule write_report:
    """One page with the results, the figures, the settings and what to cite."""
    input:
        products=reported_files,
        stations=reported_stations,
    output:
        page=f"{RESULTS}/report.html",
        map=figure("stations"),
    log:
        f"{RESULTS}/logs/write_report.log",
    conda:
        "../envs/crustflow.yaml"
    resources:
        mem_mb=1000,
    params:
        region=whole_region,
        captions=lambda wildcards: captions_of(wildcards.region),
        template=lambda wildcards: files_fingerprint("resource:templates/report.html"),
        code=library("write_report"),
    script:
        "../scripts/write_report.py"


offer("report", "One self-contained page with the results.", "report.html")
