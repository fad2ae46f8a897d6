"""The joint inversion's tables, its acceptance tests and its mean model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.joint import JointSettings
from crustflow.crust.joint.inversion import tied_model
from crustflow.crust.joint.station import subset_model
from crustflow.earth.layers import LayeredModel
from crustflow.formats.results import flags_by_row
from crustflow.formats.stations import Station, named_in, station_codes
from crustflow.formats.tables import Column, read_user_table
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.teleseisms.migration import piercing_places

Results = Mapping[str, xr.Dataset]
PLACE = list(Station._fields)
DEPTHS = ["discontinuity_a_km", "discontinuity_b_km"]
COLUMNS = [
    "network", "station", "subset", *DEPTHS, "interfaces", "fit_percent", "accepted", "reason",
    "flags", "n_rf", "back_azimuth_deg", "slowness_s_km", "dispersion_fit_percent",
    "simple_fit_percent", "iterations", "start_spread_km_s", "subset_difference_km_s",
    "jump_a_km_s", "jump_b_km_s", "misfit", "misfit_one", "misfit_two", "aic_one", "aic_two",
    "independent_data", "latitude", "longitude", "elevation_m", "a_latitude", "a_longitude",
    "b_latitude", "b_longitude", "snr_a", "snr_b", "possible_b_km",
]  # fmt: skip
AGREE_KM = 3.0
COUNTS = ["subset", "interfaces", "n_rf", "iterations"]
DECISIONS = (Column("station", "text"), Column("subset"), Column("status", "text"))


def _conversion_points(result: xr.Dataset, depth_km: Array) -> tuple[Array, Array]:
    """Where each subset's mean ray crosses its depth."""
    station, places = Station.of(result.attrs), []
    for number, depth in zip(result["subset"].values, depth_km, strict=True):
        subset = result.sel(subset=number)
        slowness, azimuth = (
            subset["mean_slowness_s_km"].item(),
            subset["mean_back_azimuth_deg"].item(),
        )
        # With no back-azimuth, a ray goes straight down.
        ray = np.array([[0.0], [0.0]] if np.isnan(azimuth) else [[slowness], [azimuth]])
        places.append(piercing_places(station.place, subset_model(subset), ray[0], ray[1], depth))
    latitude, longitude, _ = np.concatenate(places, axis=1)
    return latitude, longitude


def _station_rows(result: xr.Dataset, settings: JointSettings) -> pd.DataFrame:
    place = Station.of(result.attrs)._asdict()
    if result.attrs["reason"]:
        return pd.DataFrame([place | {"reason": result.attrs["reason"]}])
    scalars = {
        str(name): one.values for name, one in result.variables.items() if one.dims == ("subset",)
    }
    rows = pd.DataFrame({name.removeprefix("mean_"): x for name, x in scalars.items()} | place)
    for letter, name in zip("ab", DEPTHS, strict=True):
        rows[f"{letter}_latitude"], rows[f"{letter}_longitude"] = _conversion_points(
            result, scalars[name]
        )
    limits, vs = settings.acceptance, result["vs_km_s"].values[:, : settings.layers]
    tests = {
        "poor_fit": rows["fit_percent"] <= limits.min_fit_percent,
        "poor_dispersion_fit": rows["dispersion_fit_percent"] <= limits.min_fit_percent,
        "not_converged": ~rows["converged"],
        "starts_disagree": rows["start_spread_km_s"] > limits.max_start_spread_km_s,
    }
    sound = ~np.any(list(tests.values()), axis=0)
    typical = np.median(vs[sound] if sound.any() else vs, axis=0)
    rows["subset_difference_km_s"] = np.sqrt(np.mean((vs - typical) ** 2, axis=1))
    tests["subsets_disagree"] = rows["subset_difference_km_s"] > limits.max_subset_difference_km_s
    at_edge = rows[DEPTHS].isin(result["interface_km"].values[[0, -1]]).any(axis=1)
    newer = rows.reindex(columns=["snr_b", "possible_b_km"])  # Stored results may lack them.
    flags = {
        "weak_interface": newer["snr_b"] < settings.interfaces.min_snr,
        "possible_second": newer["possible_b_km"].notna(),
        "edge_of_scan": at_edge,
        "no_interface": rows["interfaces"] == 0,
    }
    return rows.assign(
        reason=np.select(list(tests.values()), list(tests), ""),
        flags=flags_by_row(flags),
    )


def _overrule(table: pd.DataFrame, path: str) -> None:
    for _, (station, subset, status) in read_user_table(path, DECISIONS).iterrows():
        if status.lower() not in ("accepted", "rejected"):
            raise InputError(f"{path}: status is {status!r}. Write accepted or rejected.")
        named = named_in(table, [station]) & (table["subset"] == subset)
        if not named.any():
            log.warning("%s names subset %g of %s, which does not exist.", path, subset, station)
        table.loc[named, "reason"] = "" if status.lower() == "accepted" else "user_decision"


def joint_table(results: Results, settings: JointSettings) -> pd.DataFrame:
    """A row for each subset, with the first test that it fails, and for each station with none."""
    rows = [_station_rows(result, settings) for result in results.values()]
    table = pd.concat(rows, ignore_index=True).reindex(columns=COLUMNS)
    if settings.acceptance.decisions:
        _overrule(table, settings.acceptance.decisions)
    table["accepted"] = table["reason"] == ""
    if not table["accepted"].any():
        counts = ", ".join(f"{n} {reason}" for reason, n in table["reason"].value_counts().items())
        if table["subset"].isna().all():
            raise InputError(
                f"No station could be inverted: {counts}. See rf.csv, dispersion.csv and the "
                "settings joint.subsets and joint.gaussian_a."
            )
        log.warning("No model passes joint.acceptance: %s.", counts)
    return table.round(4).astype(dict.fromkeys(COUNTS, "Int64"))


def _agreeing(subsets: pd.DataFrame) -> pd.DataFrame:
    """The subsets with the most traces whose depths all lie within AGREE_KM of one of them."""
    depths = subsets[DEPTHS].to_numpy(float)
    near = np.abs(depths[:, None] - depths).max(-1) <= AGREE_KM
    near &= np.equal.outer(*[subsets["interfaces"].to_numpy(int)] * 2)
    return subsets[near[(near @ subsets["n_rf"].to_numpy(float)).argmax()]]


def station_table(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each station: the interfaces on which most of its accepted traces agree.

    Depths are the medians of the subsets that agree. A tie goes to the simpler model.
    """
    rows = []
    for _, own in table.groupby(["network", "station"], sort=False):
        good = own[own["accepted"] & own[DEPTHS[0]].notna()]
        row = own[PLACE].iloc[0].to_dict() | {
            "subsets": own["subset"].count(),
            "accepted_subsets": len(good),
        }
        if good.empty:
            rows.append(row | {"reason": own["reason"].iloc[0] or "no_interface", "flags": ""})
            continue
        agreeing = _agreeing(good.sort_values("interfaces", kind="stable"))
        interfaces = agreeing["interfaces"].iloc[0]
        flags = {
            "subsets_disagree": 2 * agreeing["n_rf"].sum() <= good["n_rf"].sum(),
            **{
                name: agreeing["flags"].str.contains(name).mean() >= 0.5
                for name in ("weak_interface", "possible_second", "edge_of_scan")
            },
        }
        row |= {"interfaces": interfaces, "agreeing_subsets": len(agreeing), "reason": ""}
        row["flags"] = ";".join(name for name, raised in flags.items() if raised)
        rows.append(row | agreeing[DEPTHS].median().to_dict())
    counts = ["interfaces", "subsets", "accepted_subsets", "agreeing_subsets"]
    stations = pd.DataFrame(rows, columns=[*PLACE, *DEPTHS, *counts, "reason", "flags"])
    return stations.astype(dict.fromkeys(counts, "Int64"))


def accepted_models(results: Results, table: pd.DataFrame) -> dict[str, xr.Dataset]:
    """Each station's results for its accepted subsets, if it has any."""
    good = table[table["accepted"]]
    numbers = good["subset"].astype(int).groupby(station_codes(good))
    return {str(code): results[str(code)].sel(subset=own.to_numpy()) for code, own in numbers}


def mean_model(results: Results, table: pd.DataFrame, settings: JointSettings) -> LayeredModel:
    """The mean Vs of the accepted models, or of all if none is, as deep as all of them go."""
    chosen = table if table["accepted"].any() else table.assign(accepted=table["subset"].notna())
    models = accepted_models(results, chosen).values()
    thickness = min((one["thickness_km"].values for one in models), key=len)
    vs = np.concatenate([one["vs_km_s"].values[:, : thickness.size] for one in models]).mean(0)
    return tied_model(thickness, vs, settings)
