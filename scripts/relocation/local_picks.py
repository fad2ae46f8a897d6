"""Read the user's picks, events and stations."""

from crustflow.config.data import DataSettings
from crustflow.relocation.sources.bulletins import local_bulletin
from crustflow.runtime.logs import logged

with logged(snakemake.log[0]):
    data, weights = DataSettings(**snakemake.params.data), snakemake.params.relocation
    bulletin = local_bulletin(data, **weights)
    bulletin.question_places()
    bulletin.write(snakemake.output, snakemake.wildcards.source)
