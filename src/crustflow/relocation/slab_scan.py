"""Relocation with source corrections for a slab (Hauksson, 1985), and the choice among slabs."""

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.config.relocation import RelocationSettings, SlabSettings
from crustflow.relocation.files.slabs import read_slab
from crustflow.relocation.hypocentres import surface_points
from crustflow.relocation.location import PLACE, Locations, add_flag, locate
from crustflow.relocation.slab_delays import SlabEarth
from crustflow.relocation.source_corrections import (
    Corrector,
    gridded_corrections,
    on_map,
    trace_grid,
    traced_corrections,
)
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log


def deep_part(located: Locations, min_depth_km: float) -> Locations:
    """The events that get a slab correction, with the picks that they use."""
    events, arrivals = located
    events = events[events["depth_km"] >= min_depth_km]
    used = arrivals["event_id"].isin(events["event_id"]) & (arrivals["reason"] == "")
    return Locations(events, arrivals[used])


def slab_earth(
    layers: pd.DataFrame, slab: SlabSettings, events: pd.DataFrame, settings: RelocationSettings
) -> SlabEarth:
    """The layers and one slab, on a map about some events."""
    body = read_slab(slab, events["latitude"], events["longitude"])
    return SlabEarth(layers, body, settings.tracing)


def shift_km(before: pd.DataFrame, after: pd.DataFrame) -> tuple[Array, Array]:
    """The horizontal and the downward distance between hypocentres, row by row."""
    first, second = (table[PLACE].to_numpy(float) for table in (before, after))
    chords = surface_points(*second[:, :2].T) - surface_points(*first[:, :2].T)
    return np.linalg.norm(chords, axis=1), second[:, 2] - first[:, 2]


def relocate(
    located: Locations,
    layers: pd.DataFrame,
    correct: Corrector,
    settings: RelocationSettings,
    threads: int = 1,
) -> Locations:
    """Take the corrections at each hypocentre and locate again, `settings.iterations` times."""
    events, picks = located
    ratio = np.where(picks["phase"] == "S", settings.vpvs, 1)
    for _ in range(settings.iterations):
        previous, corrections = events, correct(events.set_index("event_id"), picks)
        delayed = picks.assign(slab_delay_s=corrections.delay_s * ratio, shadow=corrections.shadow)
        events, arrivals = locate(delayed, previous, layers, settings, True, threads)
        events = events.set_index("event_id").loc[previous["event_id"]].reset_index()
    counts = arrivals.assign(off_grid=corrections.off_grid).groupby("event_id")
    counts = counts[["shadow", "off_grid"]].sum().loc[events["event_id"]]
    events = events.assign(
        last_step_km=np.hypot(*shift_km(previous, events)),
        n_shadow=counts["shadow"].to_numpy(),
        flags=add_flag(events["flags"], counts["off_grid"].to_numpy() > 0, "off_grid"),
    )
    return Locations(events.set_axis(located.events.index), arrivals.set_axis(picks.index))


def relocate_catalogue(
    located: Locations, layers: pd.DataFrame, settings: RelocationSettings, threads: int = 1
) -> tuple[Locations, xr.Dataset | None]:
    """The catalogue with its deep events corrected for `settings.slab`, and the grid if any."""
    before, grid = located.events, None
    events, arrivals = before.assign(last_step_km=np.nan, n_shadow=0), located.arrivals
    arrivals, deep = arrivals.assign(shadow=False), deep_part(located, settings.min_depth_km)
    if settings.slab and deep.events.empty:
        log.warning("No event lies below relocation.min_depth_km, so the slab changes nothing.")
    elif settings.slab:
        earth = slab_earth(layers, settings.slab, deep.events, settings)
        correct = traced_corrections(earth, threads)
        if settings.grid:
            grid = trace_grid(earth, *deep, settings.grid, threads)
            correct = gridded_corrections(grid, earth.slab)
        moved = relocate(deep, layers, correct, settings, threads)
        events, arrivals = (
            pd.concat([table.drop(new.index), new]).sort_index()
            for table, new in zip((events, arrivals), moved, strict=True)
        )
    last = ["flags", "status", "reason"]
    events = events.drop(columns=last).assign(
        slab_corrected=events["last_step_km"].notna(),
        shift_km=np.hypot(*shift_km(before, events)),
        **{f"layered_{name}": before[name] for name in [*PLACE, "rms_s"]},
        **events[last],
    )
    return Locations(events, arrivals), grid


def _well_recorded(deep: Locations, count: int) -> Locations:
    """In each of `count` equal shares of the events by depth, the one with most picks."""
    events = deep.events.sort_values("depth_km", kind="stable")
    shares = np.arange(len(events)) * count // len(events)
    events = events.loc[events.groupby(shares)["n_picks"].idxmax()]
    return Locations(events, deep.arrivals[deep.arrivals["event_id"].isin(events["event_id"])])


def scan_slabs(
    located: Locations, layers: pd.DataFrame, settings: RelocationSettings, threads: int = 1
) -> pd.DataFrame:
    """The same events relocated through each of `settings.models`, always traced one by one."""
    deep = deep_part(located, settings.min_depth_km)
    if deep.events.empty:
        raise InputError(
            "relocation.models cannot be compared: no event lies below relocation.min_depth_km."
        )
    chosen, tables = _well_recorded(deep, settings.scan_events), []
    before = chosen.events
    for name, slab in settings.models.items():
        earth = slab_earth(layers, slab, before, settings)
        after = relocate(chosen, layers, traced_corrections(earth, threads), settings).events
        start, end = on_map(earth.slab, before), on_map(earth.slab, after)
        tables.append(
            after[["event_id", "time", *PLACE, "rms_s", "n_shadow"]].assign(
                model=name,
                layered_depth_km=before["depth_km"],
                layered_rms_s=before["rms_s"],
                section_shift_km=np.hypot(*(end - start)[:, 1:].T),
                below_top_km=earth.slab.below(earth.slab.top_km, *end.T),
            )
        )
    return pd.concat(tables, ignore_index=True)


def rank_slabs(scan: pd.DataFrame) -> pd.DataFrame:
    """Each model's rms over all events, and by how many standard errors it trails the best."""
    squares = scan.pivot(index="event_id", columns="model", values="rms_s") ** 2
    squares = squares[scan["model"].unique()]
    best = squares.mean().idxmin()
    excess = squares.sub(squares[best], axis=0)
    table = {
        "n_events": squares.count(),
        "rms_s": np.sqrt(squares.mean()),
        "excess_sigmas": (excess.mean() / excess.sem()).mask(squares.columns == best, 0),
        "best": squares.columns == best,
    }
    return pd.DataFrame(table).reset_index()
