"""Each station's daily spectra of pressure and motion."""

from pathlib import Path

from crustflow.config.seafloor import SeafloorSettings
from crustflow.formats.products import write_product
from crustflow.formats.stations import rows_of, stations_in
from crustflow.formats.tables import read_table
from crustflow.runtime.logs import logged
from crustflow.runtime.workers import map_workers
from crustflow.seafloor.noise_days import READY_DAYS, deployment_spectra
from crustflow.seafloor.records import StationRecords


def measure(code: str) -> None:
    records = StationRecords.open(
        inputs.waveforms, code, rows_of(channels, stations[code]), settings
    )
    # Finished days lie beside the output, where a failed or killed job leaves them alone.
    kept = folder.with_name("finished_days") / code
    dates = params.data["start"], params.data["end"]
    ready, spectra = Path(inputs.waveforms, READY_DAYS, code), settings.spectra
    days = deployment_spectra(records, spectra, dates, kept, params.code, ready)
    write_product(days, folder / f"{code}.nc", snakemake.wildcards.source, spectra=spectra)


with logged(snakemake.log[0]):
    inputs, params, folder = snakemake.input, snakemake.params, Path(snakemake.output.spectra)
    settings = SeafloorSettings(**params.seafloor)
    stations, channels = stations_in(inputs.stations), read_table(inputs.channels)
    map_workers(measure, stations, snakemake.threads)
