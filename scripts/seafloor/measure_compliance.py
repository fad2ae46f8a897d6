"""Average each station's good days into a compliance curve."""

from pathlib import Path

from crustflow.config.seafloor import SeafloorSettings
from crustflow.formats.products import read_product, write_product
from crustflow.formats.stations import rows_of, stations_in
from crustflow.formats.tables import read_table, write_table
from crustflow.runtime.logs import logged
from crustflow.seafloor.curves import calibrated_compliance, compliance_tables, require_known

with logged(snakemake.log[0]):
    inputs, output, source = snakemake.input, snakemake.output, snakemake.wildcards.source
    settings, gains = SeafloorSettings(**snakemake.params.seafloor), read_table(inputs.gains)
    stations, results = stations_in(inputs.stations), []
    require_known(settings.gain.known, stations)
    Path(output.daily).mkdir(parents=True)
    for code, station in stations.items():
        days = read_product(Path(inputs.spectra) / f"{code}.nc")
        result = calibrated_compliance(station, days, rows_of(gains, station), settings)
        if "coherence" in result.days:
            used = {"gain": settings.gain, "compliance": settings.compliance}
            write_product(result.days, Path(output.daily) / f"{code}.nc", source, **used)
        results.append(result._replace(days=result.days.drop_dims("frequency_hz")))
    tables = compliance_tables(results)
    for table, path in zip(tables, (output.curves, output.status, output.days), strict=True):
        write_table(table, path, source)
