"""Check the user's compliance curves."""

import pandas as pd

from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.curves import STATUS_FIELDS
from crustflow.seafloor.files import read_compliance

with logged(snakemake.log[0]):
    curves = read_compliance(
        snakemake.params.data["compliance"], read_table(snakemake.input.stations)
    )
    write_table(curves, snakemake.output.curves, "local")
    write_table(pd.DataFrame(columns=STATUS_FIELDS), snakemake.output.status, "local")
