"""The lesser inputs of a region, read for `crustflow check` by the readers that a run uses."""

from collections.abc import Iterator

import pandas as pd

from crustflow.config.region import Region
from crustflow.crust.joint.tables import DECISIONS
from crustflow.formats.decisions import read_decisions
from crustflow.formats.dispersion import read_dispersion
from crustflow.formats.stations import station_codes
from crustflow.formats.tables import read_user_table
from crustflow.relocation.arrivals import match_arrivals
from crustflow.relocation.files.picks import Bulletin, read_layers, read_station_delays
from crustflow.relocation.files.slabs import read_surface
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.station_names import StationNames, site_members
from crustflow.seafloor.curves import require_known
from crustflow.seafloor.files import read_compliance, read_ps_delays, read_ps_picks

BY_STATION = ("stack", "hk", "slow_layer", "mid_crust")


def _review_events(place: str, named: pd.Series, known: pd.Series) -> None:
    for event_id in sorted(set(named) - set(known)):
        log.warning("%s names event %s, which the catalogue lacks.", place, event_id)


def beside_teleseisms(region: Region, stations: pd.DataFrame, events: pd.Series) -> Iterator[str]:
    """Decisions, dispersion, and the stations that settings name. `events` are identifiers."""
    codes = station_codes(stations).tolist()
    known = StationNames(codes)
    decisions = read_decisions(region.qc.decisions)
    known.review("qc.decisions", set(decisions["station"]))
    _review_events("qc.decisions", decisions["event_id"], events)
    for section in BY_STATION:
        getattr(region, section).warn_of_unknown(
            section, codes + list(region.sites) * (section == "hk")
        )
    known.review("sites", [name for names in region.sites.values() for name in names])
    sites = site_members(codes, region.sites)
    lone = [own[0] for own in sites.values() if len(own) == 1]
    StationNames([*sites, *lone]).review("layers.stations", region.layers.stations)
    if region.qc.decisions:
        yield f"Decisions: {len(decisions)}"
    if region.data.dispersion and region.data.source != "synthetic":
        curves = read_dispersion(region.data.dispersion, stations)
        yield f"Dispersion: {len(curves)} values at {station_codes(curves).nunique()} stations"
    if region.joint.acceptance.decisions:
        read_user_table(region.joint.acceptance.decisions, DECISIONS)


def beside_seafloor(region: Region, stations: pd.DataFrame, events: pd.DataFrame) -> Iterator[str]:
    """Measured compliance and delays, and the stations that settings name."""
    data, settings, codes = region.data, region.seafloor, station_codes(stations).tolist()
    require_known(settings.gain.known, codes)
    settings.inversion.warn_of_unknown("seafloor.inversion", codes)
    if data.gives_compliance:
        curves = read_compliance(data.compliance, stations)
        yield f"Compliance: {len(curves)} values at {station_codes(curves).nunique()} stations"
    if data.gives_ps_delays:
        yield f"Ps delays: {len(read_ps_delays(data.ps_delays, stations))}"
    picks = read_ps_picks(settings.ps_picks, stations)
    _review_events("seafloor.ps_picks", picks["event_id"], events["event_id"])


def beside_picks(region: Region, bulletin: Bulletin) -> Iterator[str]:
    """The layers, the delays and the slab, and how many picks find their station."""
    settings = region.relocation
    bulletin.question_places()
    layers, delays = (
        read_layers(settings.velocity_model),
        read_station_delays(settings.station_delays),
    )
    if settings.slab and settings.slab.surface:
        read_surface(settings.slab.surface)
    reasons = match_arrivals(bulletin.picks, bulletin.stations, layers, settings, delays)["reason"]
    left_out = ", ".join(f"{n} {reason}" for reason, n in reasons.value_counts().items() if reason)
    if left_out:
        yield f"Picks left out: {left_out}"
    if (reasons != "").all():
        raise InputError(f"No pick is left to locate with ({left_out}).")
