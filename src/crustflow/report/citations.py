"""What to cite for a region's results."""

from collections.abc import Collection

from crustflow.config.region import Region

STUDIES = {
    "aleutian": "Janiszewski et al. (2013), Geochem. Geophys. Geosyst. 14, doi:10.1002/ggge.20211",
    "antilles": "Schlaphorst et al. (2018), R. Soc. Open Sci. 5, 180764",
    "iceland": "Jenkins et al. (2018), JGR Solid Earth 123, doi:10.1029/2017JB015121",
    "alaska": "Zheng et al. (2024), JGR Solid Earth 129, doi:10.1029/2024JB029862",
    "shumagin": "Hauksson (1985), J. Geophys. Res. 90, doi:10.1029/JB090iB01p00635",
}
DECONVOLUTIONS = {
    "waterlevel": "Water-level deconvolution: Langston (1979); Ammon (1991)",
    "iterative": "Iterative deconvolution: Ligorria and Ammon (1999)",
    "multitaper": "Extended-time multitaper deconvolution: Park and Levin (2000); Helffrich (2006)",
}
# By the table that a method writes.
METHODS = {
    "hk": "H-kappa stacking: Zhu and Kanamori (2000); its ranges: Rossi et al. (2006)",
    "slow_layer": "Model classes for a low-velocity layer: Janiszewski et al. (2013)",
    "layers": "Layered grid search: Schlaphorst et al. (2018)",
    "joint": "Joint inversion: Julia et al. (2000); dispersion: disba (Luu)",
    "ccp": "Multiphase common-conversion-point stacks: Jenkins et al. (2018)",
    "seafloor": "Compliance with Ps delays: Zheng et al. (2024); NUTS: Hoffman and Gelman (2014)",
    "relocation": "Relocation through a slab: Hauksson (1985)",
}
SOFTWARE = (
    "crustflow: see its CITATION.cff",
    "Snakemake: Mölder et al. (2021); ObsPy: Beyreuther et al. (2010)",
    "Coastlines: GSHHG, Wessel and Smith (1996); colour maps: Crameri (2018)",
)


def methods_to_cite(region: Region, tables: Collection[str]) -> list[str]:
    """A line for the study, each method behind one of the tables, and the software."""
    lines = [f"The study that is rebuilt: {STUDIES[region.study]}"] if region.study else []
    if "rf" in tables and not (region.data.source == "local" and region.data.receiver_functions):
        lines.append(DECONVOLUTIONS[region.deconvolution.method])
        lines.append("P times: iasp91, Kennett and Engdahl (1991), by TauP, Crotwell et al. (1999)")
    return [*lines, *(line for table, line in METHODS.items() if table in tables), *SOFTWARE]
