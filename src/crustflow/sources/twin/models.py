"""The planted Earth: layers under each station, some only for a range of back-azimuths."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from crustflow.earth.geodesy import in_sectors
from crustflow.earth.layers import LayeredModel
from crustflow.earth.rocks import density_from_vp
from crustflow.formats.stations import rows_of
from crustflow.formats.tables import Column, read_user_table
from crustflow.runtime.errors import InputError

SECTOR = ["back_azimuth_from_deg", "back_azimuth_to_deg"]
MODEL_COLUMNS = (
    Column("station", "text", ("site",), required=False),
    Column("base_km", required=False, limits=(0, 1000)),
    Column("vp_km_s", aliases=("vp",), limits=(0.3, 12)),
    Column("vpvs", limits=(1.2, 20)),
    Column("density_g_cm3", required=False, limits=(1, 6)),
    Column("boundary", "text", required=False),
    Column(SECTOR[0], required=False, default=0, limits=(0, 360)),
    Column(SECTOR[1], required=False, default=360, limits=(0, 360)),
)


def plant_models(path: str, stations: pd.DataFrame, sites: Mapping[str, list[str]]) -> pd.DataFrame:
    """The layers under every station, from a table that names stations, sites or neither."""
    table = read_user_table(path, MODEL_COLUMNS)
    table["density_g_cm3"] = table["density_g_cm3"].fillna(
        pd.Series(density_from_vp(table["vp_km_s"].to_numpy()), table.index)
    )
    for (name, *_), layers in table.groupby(["station", *SECTOR]):
        base = layers["base_km"].to_numpy()
        if not (np.isnan(base[-1]) and np.all(np.diff(base[:-1], prepend=0) > 0)):
            raise InputError(
                f"{path}: base_km must grow downward under {name or 'every station'}, and be "
                "blank in the last row, the half-space."
            )
    planted = []
    for network, station in zip(stations["network"], stations["station"], strict=True):
        names = [f"{network}.{station}", station]
        names += [site for site, members in sites.items() if set(members) & set(names)]
        name = next((name for name in [*names, ""] if name in table["station"].values), None)
        own = table[table["station"] == name]
        if not _all_round(own).any():
            raise InputError(f"{path}: no layers for all back-azimuths at {network}.{station}.")
        planted.append(own.assign(network=network, station=station))
    return pd.concat(planted, ignore_index=True)[["network", *table.columns]]


def _all_round(layers: pd.DataFrame) -> pd.Series:
    return (layers[SECTOR[1]] - layers[SECTOR[0]]) % 360 == 0


def _layered(layers: pd.DataFrame) -> LayeredModel:
    thickness = np.nan_to_num(np.diff(layers["base_km"], prepend=0))
    vp = layers["vp_km_s"]
    return LayeredModel.of(thickness, vp, vp / layers["vpvs"], layers["density_g_cm3"])


class PlantedEarth:
    """What lies under one station."""

    def __init__(self, planted: pd.DataFrame, station: pd.Series) -> None:
        own = rows_of(planted, station)
        self._layers = own[_all_round(own)]
        self.model = _layered(self._layers)
        self.sectors = [
            (key, _layered(rows)) for key, rows in own[~_all_round(own)].groupby(SECTOR)
        ]

    def seen_from(self, back_azimuth_deg: float) -> LayeredModel:
        """The layers that a wave from this direction crosses."""
        crossed = (
            model for sector, model in self.sectors if in_sectors(back_azimuth_deg, [sector])
        )
        return next(crossed, self.model)

    def above(self, boundary: str) -> tuple[float, float, float]:
        """Depth of a named boundary, with Vp and Vp/Vs above it averaged by travel time."""
        named = np.flatnonzero(self._layers["boundary"] == boundary)
        if not named.size:
            return np.nan, np.nan, np.nan
        thickness, vp, vs, _ = (values[: named[0] + 1] for values in self.model)
        p_time, s_time = np.sum(thickness / vp), np.sum(thickness / vs)
        return float(thickness.sum()), float(thickness.sum() / p_time), float(s_time / p_time)
