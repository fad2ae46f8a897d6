"""Released module paths, which import the modules from where they are now."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "earth.slabs": "relocation.slabs",
    "figures.boundaries": "crust.hk.boundary_figures",
    "figures.ccp": "crust.ccp.figures",
    "figures.discontinuities": "crust.joint.maps",
    "figures.hk": "crust.hk.station_figure",
    "figures.hk_results": "crust.hk.region_figures",
    "figures.hypocentres": "relocation.figures.hypocentres",
    "figures.islands": "studies.antilles.figures",
    "figures.joint": "crust.joint.station_figures",
    "figures.layers": "crust.layers.figures",
    "figures.network": "studies.iceland.network_figures",
    "figures.orientation": "teleseisms.figures.orientation",
    "figures.petrology": "petrology.figures",
    "figures.phases": "studies.iceland.phase_figures",
    "figures.seafloor_array": "seafloor.figures.array",
    "figures.seafloor_models": "seafloor.figures.models",
    "figures.seafloor_records": "seafloor.figures.records",
    "figures.slab_models": "relocation.figures.slab_models",
    "figures.slow_layer": "crust.slow_layer.figures",
    "figures.stacks": "teleseisms.figures.stacks",
    "formats.crystallisation": "petrology.paths",
    "formats.hypoinverse": "relocation.files.hypoinverse",
    "formats.picks": "relocation.files.picks",
    "formats.seafloor": "seafloor.files",
    "formats.slabs": "relocation.files.slabs",
    "forward.compliance": "seafloor.forward",
    "forward.flat_times": "relocation.flat_times",
    "forward.ray_fans": "relocation.ray_fans",
    "forward.rays": "relocation.rays",
    "forward.seafloor": "seafloor.model",
    "forward.slab_delays": "relocation.slab_delays",
    "forward.water_column": "seafloor.water_column",
    "invert.hk": "crust.hk.search",
    "invert.hk_bootstrap": "crust.hk.bootstrap",
    "invert.hk_grid": "crust.hk.grid",
    "invert.hypocentres": "relocation.hypocentres",
    "invert.interfaces": "crust.joint.interfaces",
    "invert.joint": "crust.joint.inversion",
    "invert.joint_station": "crust.joint.station",
    "invert.layer_grid": "crust.layers.grid",
    "invert.layer_variants": "crust.layers.variants",
    "invert.layers": "crust.layers.search",
    "invert.location": "relocation.location",
    "invert.mid_crust": "crust.hk.mid_crust",
    "invert.model_classes": "crust.slow_layer.classes",
    "invert.nuts": "seafloor.nuts",
    "invert.relocation": "relocation.slab_scan",
    "invert.seafloor": "seafloor.inversion",
    "invert.seafloor_posterior": "seafloor.posterior",
    "invert.sensitivity": "crust.hk.sensitivity",
    "invert.slow_layer": "crust.slow_layer.search",
    "invert.source_corrections": "relocation.source_corrections",
    "invert.upper_crust": "crust.layers.upper_crust",
    "measure.arrivals": "relocation.arrivals",
    "measure.ccp": "crust.ccp.volume",
    "measure.ccp_profiles": "crust.ccp.profiles",
    "measure.compliance": "seafloor.compliance",
    "measure.conversions": "teleseisms.conversions",
    "measure.deconvolution": "teleseisms.deconvolution",
    "measure.gauge_gain": "seafloor.gauge_gain",
    "measure.migration": "teleseisms.migration",
    "measure.multitaper": "teleseisms.multitaper",
    "measure.noise_days": "seafloor.noise_days",
    "measure.noise_spectra": "seafloor.noise_spectra",
    "measure.orientation": "teleseisms.orientation",
    "measure.pooling": "teleseisms.pooling",
    "measure.ps_delays": "seafloor.ps_delays",
    "measure.quality": "teleseisms.quality",
    "measure.ready_made": "teleseisms.ready_made",
    "measure.receiver_functions": "teleseisms.receiver_functions",
    "measure.records": "teleseisms.records",
    "measure.seafloor_records": "seafloor.records",
    "measure.selection": "teleseisms.selection",
    "measure.stacks": "teleseisms.stacks",
    "measure.subsets": "teleseisms.subsets",
    "measure.widths": "teleseisms.widths",
    "measure.windows": "teleseisms.windows",
    "sources.bulletins": "relocation.sources.bulletins",
    "sources.fdsn.seafloor": "seafloor.sources.fdsn",
    "sources.seafloor": "seafloor.sources.local",
    "sources.twin.local_earthquakes": "relocation.sources.twin",
    "sources.twin.seafloor_records": "seafloor.sources.twin_records",
    "sources.twin.seafloor_survey": "seafloor.sources.twin_survey",
    "summaries.averages": "crust.hk.averages",
    "summaries.catalogues": "relocation.catalogues",
    "summaries.compliance": "seafloor.curves",
    "summaries.dips": "relocation.dips",
    "summaries.hk_tables": "studies.aleutian.tables",
    "summaries.joint_comparison": "studies.iceland.comparison",
    "summaries.joint_tables": "crust.joint.tables",
    "summaries.layer_comparison": "studies.aleutian.comparison",
    "summaries.layer_tables": "studies.antilles.tables",
    "summaries.layout": "formats.markdown",
    "summaries.records": "teleseisms.verdicts",
    "summaries.recovery": "crust.hk.recovery",
    "summaries.seafloor": "seafloor.tables",
    "summaries.seafloor_tables": "studies.alaska.tables",
    "summaries.sediment_dispersion": "seafloor.sediment_dispersion",
    "summaries.shifts": "studies.shumagin.shifts",
    "summaries.surfaces": "crust.joint.surfaces",
}
# Packages that moved out whole, and have no folder.
EMPTIED = ("invert", "measure", "summaries")


class MovedModules:
    """A finder and loader for `sys.meta_path`. The old name and the new are one module."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, inside = name.partition(".")
        if package != "crustflow" or not (inside in MOVED or inside in EMPTIED):
            return None
        return ModuleSpec(name, self, is_package=inside in EMPTIED)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if place := MOVED.get(module.__name__.partition(".")[2]):
            sys.modules[module.__name__] = import_module(f"crustflow.{place}")
