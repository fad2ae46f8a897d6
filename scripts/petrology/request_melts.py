"""Check one melt's composition, and write it with its conditions for MELTS's own Python."""

import json
from pathlib import Path

from crustflow.petrology.paths import read_composition
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    melts = snakemake.params.petrology["melts"]
    request = melts | {"oxides": read_composition(melts["compositions"], snakemake.wildcards.melt)}
    Path(snakemake.output.request).write_text(json.dumps(request, indent=1), encoding="utf-8")
