"""Stations simulated in memory, for tests that need records but not the workflow."""

import numpy as np
import pandas as pd

from crustflow.config.receiver_functions import DeconvolutionSettings, QcSettings, RecordSettings
from crustflow.config.twin import TwinSettings
from crustflow.earth.layers import LayeredModel
from crustflow.formats.receiver_functions import rf_dataset
from crustflow.formats.waveforms import Segment
from crustflow.forward.pulses import butterworth
from crustflow.forward.receiver_function import synthetic_rf
from crustflow.runtime.seeds import random_stream
from crustflow.sources.twin.teleseisms import ground_velocity
from crustflow.teleseisms.deconvolution import lag_numbers
from crustflow.teleseisms.quality import rejection_reasons, rf_measures, vertical_snr
from crustflow.teleseisms.receiver_functions import deconvolve
from crustflow.teleseisms.windows import Resampler

PLACE = {"network": "XX", "station": "ONE", "latitude": 0.0, "longitude": 0.0, "elevation_m": 0.0}


def one_layer(moho_km=35.0, vpvs=1.75, vp=6.5):
    return LayeredModel.of([moho_km, 0], [vp, 8.1], [vp / vpvs, 4.5])


def as_dataset(time, radial, slowness, gaussian_a=2.5, back_azimuth=None):
    count = len(radial)
    traces = pd.DataFrame(
        {
            "event_id": [f"e{k}" for k in range(count)],
            "slowness_s_km": slowness,
            "back_azimuth_deg": np.arange(count) * 137.5 % 360
            if back_azimuth is None
            else back_azimuth,
            "gaussian_a": gaussian_a,
        }
    )
    radial = np.reshape(radial, (count, len(time)))
    return rf_dataset(time, radial, 0 * radial, traces, PLACE | {"gaussian_a": gaussian_a})


def exact_station(model, count=8, gaussian_a=2.5, end_s=50):
    """Noise-free receiver functions over the teleseismic range of slowness."""
    time, slowness = np.arange(-200, end_s * 20 + 1) * 0.05, np.linspace(0.045, 0.078, count)
    return as_dataset(
        time, [synthetic_rf(model, p, time, gaussian_a) for p in slowness], slowness, gaussian_a
    )


def noisy_station(model, name, events, method="waterlevel", seed=1):
    """The receiver functions that pass the default tests, from the twin's sources and noise."""
    random, rate = random_stream(seed, "geometry", name), 10.0
    records, settings = RecordSettings(), DeconvolutionSettings(method=method)
    frequency, time = np.fft.rfftfreq(2048, 1 / rate), np.arange(-250, 901) / rate
    lag_s = lag_numbers(settings.window_s, 1 / rate) / rate
    slowness, radial, vertical = random.uniform(0.042, 0.08, events), [], []
    for k, p in enumerate(slowness):
        pair = pd.Series(
            {"network": "XX", "station": name, "event_id": f"{name}-{k}", "slowness_s_km": p}
            | {
                "magnitude": 6 - np.log10(random.uniform(0.1, 1)),
                "depth_km": random.uniform(10, 150),
            }
        )
        motion = np.fft.irfft(ground_velocity(model, pair, frequency, 25, TwinSettings(), seed))
        cut = [Resampler(Segment("", "", -25, rate, x[: time.size]), -25, 90, rate) for x in motion]
        motion = np.array(
            [one.samples(butterworth(one.frequency_hz, records.highpass_hz)) for one in cut]
        )
        radial.append(deconvolve(motion, time, 2.5, settings).traces[0])
        vertical.append(motion[0])
    measures = rf_measures(np.array(radial), lag_s, 2.5, 10).assign(
        snr=vertical_snr(np.array(vertical), time, records.snr_band_hz), fit_percent=np.nan
    )
    used = rejection_reasons(measures, QcSettings()) == ""
    return as_dataset(lag_s, np.array(radial)[used], slowness[used])
