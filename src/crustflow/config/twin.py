"""Settings of the synthetic twin."""

from crustflow.config.base import Settings, quantity, setting
from crustflow.config.receiver_functions import Sectors
from crustflow.config.relocation import RelocationTwinSettings
from crustflow.config.seafloor import SeafloorTwinSettings


class TwinSettings(Settings):
    """The planted Earth and the simulated teleseisms of `source: synthetic`."""

    models: str = setting(
        "resource:twins/one_layer.csv", "The table of planted layers; see the inputs page."
    )
    events: int = quantity(
        60, 1, 100_000, "", "Earthquakes to draw, unless `data.events` names a catalogue."
    )
    back_azimuth_deg: Sectors = quantity(
        [], 0, 360, "degrees", "Ranges from which four in five earthquakes come. Empty is even."
    )
    noise_um_s: float = quantity(
        0.5, 0, 1000, "micrometres/s", "RMS of the vertical microseism on an average day."
    )
    local_noise: float = quantity(
        0.1, 0, 10, "", "RMS of broadband noise from wind and surf, relative to the microseism."
    )
    scattering: float = quantity(
        0.1, 0, 2, "", "RMS of the incoherent P coda on the horizontals, relative to the vertical."
    )
    bad_records: float = quantity(
        0.1, 0, 1, "", "Share of records with a gap, clipping, a dead channel, drift or no data."
    )
    seafloor: SeafloorTwinSettings = SeafloorTwinSettings()
    relocation: RelocationTwinSettings = RelocationTwinSettings()
