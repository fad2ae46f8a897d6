"""Build columns of crust from two crystallisation paths, and draw them."""

from crustflow.config.petrology import PetrologySettings
from crustflow.figures.style import save_figure
from crustflow.formats.tables import write_table
from crustflow.petrology.accretion import crustal_columns, path_table, stretching
from crustflow.petrology.figures import MODEL_LABEL, plot_petrology
from crustflow.petrology.paths import read_path
from crustflow.runtime.logs import log, logged

with logged(snakemake.log[0]):
    settings, output = PetrologySettings(**snakemake.params.petrology), snakemake.output
    source, computed = snakemake.wildcards.source, snakemake.input
    paths = {
        melt: read_path(computed[melt] or getattr(settings, melt), settings.alphamelts_celsius)
        for melt in ("depleted", "enriched")
    }
    for melt, path in paths.items():
        log.warning("The %s melt's path: %s.", melt, path.origin)
    columns = crustal_columns(paths, settings)
    write_table(columns, output.table, source)
    write_table(path_table(paths), output.paths, source)
    write_table(stretching(settings.stretching), output.stretching, source)
    save_figure(plot_petrology(paths, columns, settings), output.figure, source, MODEL_LABEL)
