"""Check the user's compliance curves."""

import pandas as pd

from crustflow.formats.seafloor import read_compliance
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.summaries.compliance import STATUS_FIELDS

with logged(snakemake.log[0]):
    curves = read_compliance(snakemake.params.data["compliance"], read_table(snakemake.input[0]))
    write_table(curves, snakemake.output.curves, "local")
    write_table(pd.DataFrame(columns=STATUS_FIELDS), snakemake.output.status, "local")
