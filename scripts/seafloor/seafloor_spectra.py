"""Each station's daily spectra of pressure and motion."""

from pathlib import Path

from crustflow.config.seafloor import SpectraSettings
from crustflow.formats.products import write_product
from crustflow.formats.stations import rows_of, stations_in
from crustflow.formats.tables import read_table
from crustflow.formats.waveforms import Archive
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers
from crustflow.seafloor.noise_days import deployment_spectra
from crustflow.seafloor.records import StationRecords


def measure(code: str) -> None:
    archive, own = Archive(inputs.waveforms, code), rows_of(channels, stations[code])
    # Finished days lie beside the output, where a failed or killed job leaves them alone.
    kept = folder.with_name("finished_days") / code
    dates = params.data["start"], params.data["end"]
    records = StationRecords(archive, own, settings.units)
    days = deployment_spectra(records, settings, dates, kept, params.code)
    write_product(days, folder / f"{code}.nc", snakemake.wildcards.source, spectra=settings)


with logged(snakemake.log[0]):
    inputs, params, folder = snakemake.input, snakemake.params, Path(snakemake.output.spectra)
    settings = SpectraSettings(**params.seafloor["spectra"])
    stations, channels = stations_in(inputs.stations), read_table(inputs.channels)
    map_workers(measure, stations, snakemake.threads)
