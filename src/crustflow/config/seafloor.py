"""Settings of seafloor compliance and Ps delays."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from crustflow.config.base import Interval, OneOrMore, PerStation, Settings, quantity, setting

MAX_DRAWS = 1_000_000
MAX_TWIN_SAMPLES = 100_000_000


def _channel_patterns(patterns: list[str]) -> list[str]:
    for pattern in patterns:
        if not re.fullmatch(r"([\w*?]*\.){0,3}([\w?]{3}|[\w?]*\*[\w?]*)", pattern):
            raise ValueError(f"in which {pattern} is not a channel, such as HDH, HH? or LT07..HDH.")
    return patterns


class SpectraSettings(Settings):
    """From a day of pressure and motion to its spectra."""

    sample_rate_hz: float = quantity(
        5, 0.5, 50, "Hz", "Faster records are cut to this rate's band. It also picks the channels."
    )
    units: Literal["displacement", "velocity", "acceleration"] = setting(
        "displacement", "What motion records with no response hold, in SI. Pressure is then in Pa."
    )
    window_s: float = quantity(7200, 600, 21600, "s", "Length of the Welch windows.")
    overlap: float = quantity(0.3, 0, 0.75, "", "Share of a window that the next one repeats.")
    qc_band_hz: Interval = quantity((0.004, 2), 0.0005, 25, "Hz", "Where spectra are compared.")
    deviations: float = quantity(
        1.5, 0.5, 100, "", "Windows this many deviations from the rest may be dropped."
    )
    significance: float = quantity(
        0.05, 0, 1, "", "Windows and days go if an F-test finds the rest tighter at this level."
    )
    min_windows: int = quantity(8, 4, 500, "", "A day with fewer good windows is not used.")
    tilt: bool = setting(True, "Remove what is coherent with the horizontals, when both work.")

    @model_validator(mode="after")
    def _windows_are_usable(self) -> Self:
        count = int((86400 - self.window_s) / (self.window_s * (1 - self.overlap))) + 1
        if count < self.min_windows:
            raise ValueError(f"a day has {count} windows, fewer than min_windows.")
        if self.qc_band_hz[0] > 0.2 or self.qc_band_hz[1] < 2 * self.qc_band_hz[0]:
            raise ValueError("qc_band_hz must start below 0.2 Hz and span an octave or more.")
        return self


class ComplianceSettings(Settings):
    """From daily spectra to one curve a station."""

    deviations: float = quantity(
        2, 0.5, 100, "", "Days this many deviations from the rest may be dropped."
    )
    lowest_hz: float = quantity(0.004, 0.001, 0.1, "Hz", "The band starts no lower than this.")
    depths_per_wavelength: float = quantity(
        2, 0.5, 4, "", "The band ends where ocean waves are this many water depths long."
    )
    coherence: float = quantity(0.8, 0, 0.999, "", "Squared coherence that counts as coherent.")
    coherent_share: float = quantity(0.3, 0, 1, "", "A day needs this share of the band coherent.")
    min_days: int = quantity(15, 1, 10_000, "", "A station with fewer good days gets no curve.")
    frequencies: int = quantity(20, 2, 200, "", "Points of the curve, evenly spaced in the band.")
    error_floor: float = quantity(0.02, 0.001, 1, "", "The least relative uncertainty.")
    gravity: bool = setting(False, "Correct for the gravitational pull of the ocean waves.")


class GainSettings(Settings):
    """Calibration of differential pressure gauges against teleseismic Rayleigh waves."""

    magnitude: Interval = quantity((6.5, 10), 4, 10, "", "Magnitudes.")
    distance_deg: Interval = quantity((15, 150), 2, 180, "degrees", "Epicentral distances.")
    band_hz: Interval = quantity(
        (0.02, 0.09), 0.005, 0.2, "Hz", "Used where free of ocean waves and of water resonance."
    )
    coherence: float = quantity(0.9, 0.5, 0.999, "", "Squared coherence that a frequency needs.")
    phase_velocity_km_s: float = quantity(3.8, 2, 5, "km/s", "Of the Rayleigh waves.")
    known: dict[str, float] = setting(
        {}, "Recorded over true pressure by station, in place of the calibration."
    )

    @model_validator(mode="after")
    def _gains_are_positive(self) -> Self:
        if any(gain <= 0 for gain in self.known.values()):
            raise ValueError("known gains must be positive. Polarity is found from the records.")
        return self


class PsSettings(Settings):
    """Delays of the P-to-S conversion at the base of the sediment, from local earthquakes."""

    distance_deg: float = quantity(10, 0.1, 30, "degrees", "The greatest epicentral distance.")
    magnitude: Interval = quantity((3.5, 6.5), 0, 10, "", "Magnitudes.")
    band_hz: Interval = quantity((2, 10), 0.5, 40, "Hz", "Band-pass.")
    min_snr: float = quantity(10, 0, 1000, "", "Peak of P over the RMS noise, on the vertical.")
    delay_s: Interval = quantity((0.15, 4), 0.05, 10, "s", "Delays searched.")
    min_contrast: float = quantity(
        2.5, 1, 100, "", "The least rise in horizontal amplitude that counts as a clear Ps."
    )
    deviations: float = quantity(2, 1, 100, "", "Delays further from the mean are trimmed.")
    min_picks: int = quantity(10, 1, 10_000, "", "A station with fewer gets no delay.")
    error_floor_s: float = quantity(0.05, 0.001, 2, "s", "The least uncertainty.")


class StationInversionSettings(Settings):
    """The prior, which is uniform over the models that obey it, and the sampler."""

    use_ps: bool = setting(True, "Fit the Ps delay too. Without one, sediment Vp follows Vs.")
    kappa: float = quantity(1, 0.001, 1000, "", "The Ps misfit is divided by this.")
    depth_km: float | None = quantity(
        None, 0.5, 30, "km", "Depth of the model: by default 3, or 5 under more than 2 km of water."
    )
    sediment_km: Interval = quantity((0.02, 2.8), 0.001, 20, "km", "Sediment thickness.")
    sediment_vs_km_s: tuple[Interval, Interval] = quantity(
        ((0.05, 1.2), (0.05, 1.8)), 0.01, 4.5, "km/s", "Vs at the sediment's top and base."
    )
    sediment_vp_km_s: Interval = quantity((0, 4), 0, 8, "km/s", "Vp throughout the sediment.")
    sediment_vpvs: Interval = quantity((1.7, 15), 1.42, 100, "", "Vp/Vs throughout the sediment.")
    crust_vs_km_s: tuple[Interval, Interval, Interval, Interval] = quantity(
        ((0, 4.5), (0, 4.5), (0, 4.5), (1.5, 4.5)), 0, 4.5, "km/s", "The four spline coefficients."
    )
    density_g_cm3: tuple[float, float] = quantity(
        (2.0, 2.8), 1, 4, "g/cm3", "Densities of sediment and crust."
    )
    chains: int = quantity(4, 2, 64, "", "Markov chains.")
    warmup: int = quantity(500, 100, 100_000, "", "Draws of each chain that only tune the sampler.")
    draws: int = quantity(1200, 50, 100_000, "", "Draws kept from each chain.")
    target_accept: float = quantity(0.9, 0.5, 0.999, "", "Higher takes shorter, safer steps.")
    max_r_hat: float = quantity(1.01, 1, 2, "", "A higher R-hat is flagged.")
    min_ess: float = quantity(400, 0, 1e6, "", "A lower bulk effective sample size is flagged.")
    max_chi: float = quantity(
        2, 0.1, 1000, "", "A station is not sampled if the best model's RMS misfit is higher."
    )

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if self.chains * self.draws > MAX_DRAWS:
            raise ValueError(
                f"{self.chains * self.draws:,} draws a station are over the limit of "
                f"{MAX_DRAWS:,}. Lower chains or draws."
            )
        if self.depth_km and self.sediment_km[1] >= self.depth_km:
            raise ValueError("sediment_km must end above depth_km.")
        return self


class InversionSettings(StationInversionSettings, PerStation):
    """The prior, which is uniform over the models that obey it, and the sampler."""

    stations: dict[str, StationInversionSettings] = setting({}, "Any key above, for one station.")


class SeafloorSettings(Settings):
    """Sediment and crust under ocean-bottom stations, from compliance and Ps delays."""

    channels: Annotated[list[str], OneOrMore, AfterValidator(_channel_patterns)] = setting(
        [], "Channels to prefer, such as `HDH`, `HH?` or `LT07..HDH`. Otherwise responses decide."
    )
    spectra: SpectraSettings = SpectraSettings()
    compliance: ComplianceSettings = ComplianceSettings()
    gain: GainSettings = GainSettings()
    ps: PsSettings = PsSettings()
    ps_picks: str | None = setting(
        None, "A table of station, event_id and delay_s that overrides picks. A blank rejects."
    )
    inversion: InversionSettings = InversionSettings()


class SeafloorTwinSettings(Settings):
    """The planted seafloor, and its simulated pressure and motion."""

    models: str = setting(
        "resource:twins/seafloor.csv", "Planted sediment, crust and gauges. It picks the stations."
    )
    stations: list[str] = setting([], "Only these of its stations. Empty is all.")
    days: int = quantity(28, 1, 1000, "", "Days of continuous record, from `data.start`.")
    sample_rate_hz: int = quantity(1, 1, 5, "Hz", "Rate of the continuous channels: 1, 2 or 5.")
    local_events: int = quantity(40, 0, 2000, "", "Local earthquakes, recorded at 40 Hz.")
    distant_events: int = quantity(4, 0, 100, "", "Large distant earthquakes.")
    gravity: bool = setting(False, "Let the seismometers feel the pull of the ocean waves.")

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if self.sample_rate_hz not in (1, 2, 5):
            raise ValueError("sample_rate_hz must be 1, 2 or 5.")
        samples = 4 * 86400 * self.sample_rate_hz * self.days
        if samples > MAX_TWIN_SAMPLES:
            raise ValueError(
                f"each station would take about {2e-6 * samples:,.0f} MB. Lower days or "
                "sample_rate_hz."
            )
        return self
