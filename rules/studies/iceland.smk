# The figures of Jenkins et al. (2018).


rule compare_iceland:
    """Our depths beside the published and the planted ones, and CCP picks beside the inversion's."""
    input:
        stations=rules.tabulate_joint.output.stations,
        surfaces=rules.map_discontinuities.output.surfaces,
        picks=rules.stack_ccp.output.table,
        published=resource("published/jenkins2018_thickness.csv"),
        planted=if_twin(rules.plant_models.output.planted),
    output:
        stations=f"{RESULTS}/comparison.csv",
        picks=f"{RESULTS}/ccp_comparison.csv",
    log:
        f"{RESULTS}/logs/compare_iceland.log",
    wildcard_constraints:
        region=of_study("iceland"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=300,
    params:
        twin=settings("twin", "models", "relief"),
        code=library("studies/compare_iceland"),
    script:
        "../../scripts/studies/compare_iceland.py"


rule plot_iceland_network:
    """Figures 1 and 4: the stations, and the CCP volume."""
    input:
        stations=SELECTED.table,
        status=rules.list_records.output.table,
        places=resource("stations/iceland_places.csv"),
    output:
        figure1=figure("figure1"),
        figure4=figure("figure4"),
    log:
        f"{RESULTS}/logs/plot_iceland_network.log",
    wildcard_constraints:
        region=of_study("iceland"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        ccp=settings("ccp"),
        code=library("studies/plot_iceland_network"),
    script:
        "../../scripts/studies/plot_iceland_network.py"


rule plot_iceland_methods:
    """Figures 2 and 3: the phases, and their conversion to depth."""
    output:
        figure2=figure("figure2"),
        figure3=figure("figure3"),
    log:
        f"{RESULTS}/logs/plot_iceland_methods.log",
    wildcard_constraints:
        region=of_study("iceland"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("studies/plot_iceland_methods"),
    script:
        "../../scripts/studies/plot_iceland_methods.py"


rule plot_iceland_inversion:
    """Figures 5 to 8 and 11: the joint inversion and its maps."""
    input:
        results=rules.tabulate_joint.output.results,
        table=rules.tabulate_joint.output.table,
        surfaces=rules.map_discontinuities.output.surfaces,
        sections=rules.map_discontinuities.output.sections,
        published=resource("published/jenkins2018_thickness.csv"),
    output:
        figure5=figure("figure5"),
        figure6=figure("figure6"),
        figure7=figure("figure7"),
        figure8=figure("figure8"),
        figure11=figure("figure11"),
    log:
        f"{RESULTS}/logs/plot_iceland_inversion.log",
    wildcard_constraints:
        region=of_study("iceland"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("studies/plot_iceland_inversion"),
    script:
        "../../scripts/studies/plot_iceland_inversion.py"


rule plot_iceland_profile:
    """Figure 9: the CCP profile along the Northern Volcanic Zone."""
    input:
        profiles=rules.stack_ccp.output.profiles,
        picks=rules.compare_iceland.output.picks,
    output:
        figure9=figure("figure9"),
    log:
        f"{RESULTS}/logs/plot_iceland_profile.log",
    wildcard_constraints:
        region=of_study("iceland"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=500,
    params:
        code=library("studies/plot_iceland_profile"),
    script:
        "../../scripts/studies/plot_iceland_profile.py"


rule copy_iceland_petrology:
    """Figure 10 is the petrology product's own figure."""
    input:
        f"{RESULTS}/figures/petrology.{{suffix}}",
    output:
        f"{RESULTS}/figures/figure10.{{suffix,png|pdf}}",
    log:
        f"{RESULTS}/logs/copy_iceland_petrology_{{suffix}}.log",
    wildcard_constraints:
        region=of_study("iceland"),
    conda:
        "../../envs/crustflow.yaml"
    resources:
        mem_mb=10,
    shell:
        "cp {input:q} {output:q} 2>{log:q}"
