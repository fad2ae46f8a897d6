"""Table 2 of Hauksson (1985)."""

from pathlib import Path

from crustflow.formats.tables import markdown_table, read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.studies.shumagin.shifts import BASIS, of_model, paired_table, readable_pairs

with logged(snakemake.log[0]):
    moved = of_model(read_table(snakemake.input.moved), "S6")
    table = paired_table(read_table(snakemake.input.initial), moved, "s6_")
    write_table(table.assign(note=BASIS), snakemake.output.csv, "synthetic")
    page = (
        "# Table 2. Earthquakes relocated through slab S6",
        f"**{BASIS}.** The flat-layered times from each initial hypocentre of Hauksson (1985) "
        "stand in for its picks, and it is relocated once with the delays of the traced rays.",
        markdown_table(readable_pairs(table, "s6_")),
    )
    Path(snakemake.output.markdown).write_text("\n\n".join(page), encoding="utf-8")
