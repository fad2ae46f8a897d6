"""Locating a catalogue in flat layers: tables of picks in, tables of hypocentres out."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from crustflow.config.relocation import RelocationSettings
from crustflow.earth.geodesy import wrap_longitude
from crustflow.relocation.hypocentres import (
    Fit,
    Readings,
    covariance,
    refine,
    search,
    surface_points,
)
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.workers import map_workers

PLACE = ["latitude", "longitude", "depth_km"]
PICKS_PER_BATCH = 8000
POORLY_CONSTRAINED_KM = 25
OUTLIER = "residual too large"


class Locations(NamedTuple):
    """A row for each event that has picks, and a row for each pick."""

    events: pd.DataFrame
    arrivals: pd.DataFrame


def add_flag(flags: pd.Series, where: Any, flag: str) -> pd.Series:
    """Flags, separated by spaces, with one more on some rows."""
    return flags.mask(where, (flags + " " + flag).str.strip())


def _errors(matrices: Array) -> dict[str, Array]:
    """One standard deviation: along the worst horizontal direction, in depth, and by axis."""
    columns = {
        "error_horizontal_km": np.sqrt(np.linalg.eigvalsh(matrices[:, :2, :2])[:, 1]),
        "error_depth_km": np.sqrt(matrices[:, 2, 2]),
        "error_time_s": np.sqrt(matrices[:, 3, 3]),
    }
    values, vectors = np.linalg.eigh(matrices[:, :3, :3])
    for axis, name in ((2, "major"), (1, "intermediate"), (0, "minor")):
        east, north, down = (vectors[..., axis] * np.copysign(1, vectors[:, 2:, axis])).T
        columns[f"{name}_km"] = np.sqrt(np.abs(values[:, axis]))
        columns[f"{name}_azimuth_deg"] = np.degrees(np.arctan2(east, north)) % 360
        columns[f"{name}_plunge_deg"] = np.degrees(np.arcsin(down.clip(0, 1)))
    return columns


def _coverage(fit: Fit, azimuth_deg: Array, used: Array) -> dict[str, Array]:
    around = np.sort(np.where(used, azimuth_deg, np.nan))
    closing = 360 + around[:, 0] - np.nanmax(around, axis=1)
    return {
        "n_picks": used.sum(axis=1),
        "gap_deg": np.maximum(np.nanmax(np.diff(around), axis=1), closing),
        "nearest_km": np.where(used, fit.distance_km, np.inf).min(axis=1),
    }


def _locate_batch(
    picks: pd.DataFrame,
    trials: pd.DataFrame,
    layers: pd.DataFrame,
    settings: RelocationSettings,
    from_trials: bool,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`picks` are ordered by event and then by time."""
    event, names = pd.factorize(picks["event_id"])
    counts = np.bincount(event)
    first, column = np.cumsum(counts) - counts, np.arange(counts.max())
    real = column < counts[:, None]
    rows = first[:, None] + column * real
    clock, places = picks["time"].to_numpy(), picks[PLACE[:2]].to_numpy()
    time_s = (clock - clock[first][event]) / np.timedelta64(1, "s")
    time_s -= (picks["station_delay_s"] + picks["slab_delay_s"]).to_numpy()
    is_s = (picks["phase"] == "S").to_numpy()
    readings = Readings(
        (layers["top_km"].to_numpy(), layers["vp_km_s"].to_numpy()),
        surface_points(*places.T)[rows],
        time_s[rows],
        np.where(is_s, settings.vpvs, 1)[rows],
        (picks["weight"].to_numpy() * np.where(is_s, settings.s_weight, 1))[rows] * real,
    )
    start = trials.reindex(index=names, columns=PLACE).to_numpy(float)
    if not from_trials:
        start = search(readings, places[first], start)
    hypocentres, readings, settled = refine(readings, start, settings)
    fit = readings.fit(hypocentres)
    azimuth_deg = np.degrees(np.arctan2(fit.heading[..., 0], fit.heading[..., 1])) % 360
    events = pd.DataFrame(
        {
            "time": clock[first] + np.round(fit.origin_s * 1e6).astype("timedelta64[us]"),
            "latitude": hypocentres[:, 0],
            "longitude": wrap_longitude(hypocentres[:, 1]),
            "depth_km": hypocentres[:, 2],
            "rms_s": np.sqrt(readings.mean(fit.residual_s**2)),
            **_errors(covariance(readings, fit, settings.pick_error_s)),
            **_coverage(fit, azimuth_deg, readings.weight > 0),
            "flags": np.where(settled, "", "not_converged"),
        },
        index=names,
    )
    by_pick = {
        "distance_km": fit.distance_km,
        "azimuth_deg": azimuth_deg,
        "residual_s": fit.residual_s,
        "final_weight": readings.weight,
    }
    return events, pd.DataFrame({name: one[real] for name, one in by_pick.items()}, picks.index)


def _locate_all(
    arrivals: pd.DataFrame,
    events: pd.DataFrame,
    layers: pd.DataFrame,
    settings: RelocationSettings,
    from_trials: bool,
    threads: int,
) -> Locations:
    usable = (arrivals["reason"] == "") & ((arrivals["phase"] == "P") | (settings.s_weight > 0))
    picks, names = arrivals[usable], pd.Index(arrivals["event_id"].unique(), name="event_id")
    counts = picks.groupby("event_id").size().reindex(names, fill_value=0)
    sites = picks.drop_duplicates(["event_id", *PLACE[:2]]).groupby("event_id").size()
    reason = pd.Series("", names)
    reason[sites.reindex(names, fill_value=0) < 3] = "fewer than 3 stations"
    reason[counts < settings.min_picks] = f"fewer than {settings.min_picks} usable picks"
    if not (reason == "").any():
        raise InputError(
            f"None of the {len(names)} events has {settings.min_picks} usable picks at 3 stations. "
            f"Picks set aside: {arrivals['reason'][~usable].value_counts().to_dict() or 'none'}."
        )
    # Events with like numbers of picks share a batch, so that little of it is padding.
    batch = counts[reason == ""].sort_values(kind="stable").cumsum() // PICKS_PER_BATCH
    picks, trials = picks.sort_values(["event_id", "time"]), events.set_index("event_id")
    parts = map_workers(
        lambda own: _locate_batch(own, trials, layers, settings, from_trials),
        (own for _, own in picks.groupby(picks["event_id"].map(batch))),
        threads,
    )
    table, by_pick = (pd.concat(tables) for tables in zip(*parts, strict=True))
    table = table.reindex(names)
    table.insert(4, "magnitude", trials.reindex(index=names, columns=["magnitude"])["magnitude"])
    flags = add_flag(table["flags"].fillna(""), table["depth_km"] < 0.05, "at_surface")
    flags = add_flag(flags, table["major_km"] > POORLY_CONSTRAINED_KM, "poorly_constrained")
    status = np.where(reason == "", "located", "rejected")
    table = table.assign(flags=flags, status=status, reason=reason).reset_index()
    arrivals = arrivals.drop(columns=by_pick.columns, errors="ignore").join(by_pick)
    return Locations(table, arrivals.fillna({"final_weight": 0}))


def _gross(arrivals: pd.DataFrame, settings: RelocationSettings) -> pd.DataFrame:
    misses = arrivals["residual_s"].abs() > settings.max_residual_s
    return arrivals[misses & (arrivals["final_weight"] > 0)]


def _outliers(arrivals: pd.DataFrame, settings: RelocationSettings) -> pd.Index:
    """Each event's worst pick beyond `max_residual_s`, where those left can still show a misfit."""
    gross, used = _gross(arrivals, settings), arrivals[arrivals["final_weight"] > 0]
    worst = pd.Index(gross["residual_s"].abs().groupby(gross["event_id"]).idxmax())
    rest = used.drop(worst)
    sites = rest.drop_duplicates(["event_id", *PLACE[:2]]).groupby("event_id").size()
    enough = (rest.groupby("event_id").size() > settings.min_picks) & (sites >= 3)
    return worst[arrivals["event_id"][worst].isin(enough.index[enough]).to_numpy()]


def locate(
    arrivals: pd.DataFrame,
    events: pd.DataFrame,
    layers: pd.DataFrame,
    settings: RelocationSettings,
    from_trials: bool = False,
    threads: int = 1,
) -> Locations:
    """Locate each event in `arrivals`, a table from `relocation.arrivals.match_arrivals`.

    `events` may give magnitudes and trial hypocentres. A trial is one start among several, or the
    only one with `from_trials`. Otherwise gross outliers are set aside, the worst first.
    """
    arrivals, given = (
        arrivals.reset_index(drop=True),
        (events, layers, settings, from_trials, threads),
    )
    found = suspects = _locate_all(arrivals, *given)
    dropped = 0
    while not from_trials and len(worst := _outliers(suspects.arrivals, settings)):
        arrivals.loc[worst, "reason"], dropped = OUTLIER, dropped + len(worst)
        again = arrivals["event_id"].isin(arrivals["event_id"][worst])
        suspects = _locate_all(arrivals[again], *given)
    if dropped:
        log.warning(
            "%d picks are not used, as they miss by over relocation.max_residual_s (%g s). Their "
            "events have the flag outlier_removed.",
            *(dropped, settings.max_residual_s),
        )
        found = _locate_all(arrivals, *given)
    table, arrivals = found
    for flag, picks in (
        ("outlier_removed", arrivals[arrivals["reason"] == OUTLIER]),
        ("large_residual", _gross(arrivals, settings)),
    ):
        table["flags"] = add_flag(table["flags"], table["event_id"].isin(picks["event_id"]), flag)
    return Locations(table, arrivals)
