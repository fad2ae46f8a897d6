# Crust from the crystallisation of two melts, for any region.

RUNS_MELTS = lambda region: region.petrology.melts.run


rule find_melts:
    """Find a Python that has thermoengine, or make one."""
    input:
        finder=ROOT / "envs" / "melts.sh",
        pins=ROOT / "envs" / "melts.txt",
    output:
        # Temporary, so that each run that needs MELTS looks again.
        python=temp("results/.melts/python.txt"),
    log:
        "results/.melts/find_melts.log",
    conda:
        "../../envs/melts.yaml"
    resources:
        mem_mb=500,
    params:
        folder=subpath(output.python, parent=True),
    shell:
        "bash {input.finder:q} {params.folder:q}/venv >{output.python:q} 2> >(tee {log:q} >&2)"


rule request_melts:
    """Check one melt's composition, and write down what MELTS is to do."""
    output:
        request=f"{RESULTS}/melts/{{melt,depleted|enriched}}.json",
    log:
        f"{RESULTS}/logs/request_melts/{{melt}}.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        petrology=settings("petrology", "melts"),
        files=files_named("petrology", "melts.compositions"),
        code=library("petrology/request_melts"),
    script:
        "../../scripts/petrology/request_melts.py"


rule run_melts:
    """One melt's path of fractional crystallisation, by MELTS."""
    input:
        python=rules.find_melts.output.python,
        script=ROOT / "scripts" / "petrology" / "run_melts.py",
        request=rules.request_melts.output.request,
    output:
        path=f"{RESULTS}/melts/{{melt,depleted|enriched}}.csv",
    log:
        f"{RESULTS}/logs/run_melts/{{melt}}.log",
    conda:
        "../../envs/melts.yaml"
    resources:
        mem_mb=1000,
    shell:
        '"$(cat {input.python:q})" -I {input.script:q} {input.request:q} {output.path:q} &>{log:q}'


rule model_petrology:
    """Columns of crust from the two paths, and the stretching estimate."""
    input:
        depleted=only_if(RUNS_MELTS, f"{RESULTS}/melts/depleted.csv"),
        enriched=only_if(RUNS_MELTS, f"{RESULTS}/melts/enriched.csv"),
    output:
        table=f"{RESULTS}/petrology.csv",
        paths=f"{RESULTS}/crystallisation.csv",
        stretching=f"{RESULTS}/stretching.csv",
        figure=figure("petrology"),
    log:
        f"{RESULTS}/logs/model_petrology.log",
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        petrology=settings("petrology"),
        files=files_named("petrology", "depleted", "enriched"),
        code=library("petrology/model_petrology"),
    script:
        "../../scripts/petrology/model_petrology.py"
