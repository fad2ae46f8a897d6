"""A twin for the locator: earthquakes planted in a slab, and their noisy picks."""

import numpy as np
import pandas as pd

from crustflow.config.relocation import RelocationSettings, RelocationTwinSettings, SlabSettings
from crustflow.earth.geodesy import mean_position
from crustflow.earth.plane import Plane
from crustflow.formats.stations import station_codes
from crustflow.relocation.files.picks import Bulletin, read_layers
from crustflow.relocation.files.slabs import read_slab
from crustflow.relocation.flat_times import flat_times
from crustflow.relocation.slab_delays import SlabEarth
from crustflow.runtime.errors import InputError, did_you_mean
from crustflow.runtime.seeds import random_stream

CRUSTAL_DEPTH_KM = (2, 30)
YEAR_S = 365 * 86400


def planted_slab(settings: RelocationSettings, twin: RelocationTwinSettings) -> SlabSettings | None:
    """The slab in which the twin's earthquakes lie."""
    if twin.model is None:
        return settings.slab
    if twin.model not in settings.models:
        hint = did_you_mean(twin.model, settings.models) if settings.models else "It is empty."
        raise InputError(f"twin.relocation.model is {twin.model}, not in relocation.models. {hint}")
    return settings.models[twin.model]


def simulate_bulletin(
    stations: pd.DataFrame,
    settings: RelocationSettings,
    twin: RelocationTwinSettings,
    seed: int,
    start: pd.Timestamp,
    threads: int = 1,
) -> tuple[Bulletin, pd.DataFrame]:
    """A year of picks, with no trial hypocentres, and the planted hypocentres.

    Times through the slab come from the eikonal solver, so that they share no error with the rays.
    """
    from pyproj import Geod

    layers, chosen = read_layers(settings.velocity_model), planted_slab(settings, twin)
    places, count = (stations["latitude"], stations["longitude"]), twin.events
    slab = read_slab(chosen, *places) if chosen else None
    frame = slab.frame if slab else Plane(*mean_position(*places))
    network = frame.to_km(*places)
    random = random_stream(seed, "local earthquakes")
    x, y = random.uniform(network.min(axis=0), network.max(axis=0), (count, 2)).T
    if slab:
        # Earthquakes grow rarer with depth.
        depth = twin.depth_km[0] + np.ptp(twin.depth_km) * random.random(count) ** 2
        y = slab.down_dip_km(x, depth, random.uniform(*twin.inside_km, count))
        tracing = settings.tracing.model_copy(update={"method": "eikonal"})
        earth = SlabEarth(layers, slab, tracing)
        delay_s = earth.delays(np.column_stack([x, y, depth]), network, threads=threads).delay_s
    else:
        depth, delay_s = random.uniform(*CRUSTAL_DEPTH_KM, count), np.zeros((count, len(stations)))
    latitude, longitude = frame.from_xy(x, y)
    planted = pd.DataFrame(
        {
            "event_id": [f"twin{number:05d}" for number in range(1, count + 1)],
            "time": start + pd.to_timedelta(np.sort(random.integers(0, YEAR_S, count)), "s"),
            "latitude": latitude,
            "longitude": longitude,
            "depth_km": depth,
            "magnitude": np.round(1.5 + random.exponential(1 / np.log(10), count), 1),
        }
    )
    picks = []
    for column, (code, site) in enumerate(
        zip(station_codes(stations), stations.itertuples(), strict=True)
    ):
        ends = np.full(count, site.longitude), np.full(count, site.latitude)
        distance_km = Geod(ellps="WGS84").inv(longitude, latitude, *ends)[2] / 1000
        p_s = flat_times(layers["top_km"], layers["vp_km_s"], distance_km, depth).time_s
        random = random_stream(seed, "picks", code)
        for phase, ratio, noise_s, share in zip(
            "PS", (1, settings.vpvs), twin.noise_s, twin.picked, strict=True
        ):
            time_s = ratio * (p_s + delay_s[:, column]) + random.normal(0, noise_s, count)
            own = planted[["event_id"]].assign(
                network=site.network,
                station=site.station,
                phase=phase,
                time=planted["time"] + pd.to_timedelta(np.round(time_s * 100) * 10, "ms"),
                weight=1.0,
            )
            picks.append(own[random.random(count) < share])
    table = pd.concat(picks).sort_values(["event_id", "time"], ignore_index=True)
    events = planted.assign(time=pd.NaT, latitude=np.nan, longitude=np.nan, depth_km=np.nan)
    return Bulletin(table, events, stations), planted
