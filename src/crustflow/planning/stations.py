"""Jobs for each batch, station or site, once a checkpoint has listed the stations."""

import csv
import re
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from crustflow.planning.params import value_at
from crustflow.planning.regions import RESULTS, LookUp, Regions, Wildcards, stopping
from crustflow.runtime.station_names import StationNames, site_members


@lru_cache(maxsize=16)
def _batches(path: str, written_ns: int) -> dict[str, str]:
    with Path(path).open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {f"{row['network']}.{row['station']}": row.get("batch", "") for row in rows}


@cache
def _verdicts(path: str) -> list[list[str]]:
    from crustflow.formats.decisions import read_decisions  # This loads pandas.

    with stopping():
        return read_decisions(path)[["station", "event_id", "status"]].to_numpy().tolist()


def job_name(site: str) -> str:
    """A site's name as a wildcard that no shell or scheduler reads more into.

    >>> job_name("St. Kitts (north)")
    'St.+Kitts+~28north~29'
    """
    return re.sub(r"[^\w.+-]", lambda odd: f"~{ord(odd[0]):x}", site.replace(" ", "+"))


class Stations:
    """The stations of each region and source, from the output `stations` of a checkpoint."""

    def __init__(self, regions: Regions, checkpoint: Callable[[], Any]) -> None:
        self._region, self._checkpoint = regions.of, checkpoint

    def _outputs(self, wildcards: Wildcards) -> Any:
        self._region(wildcards)
        return self._checkpoint().get(region=wildcards.region, source=wildcards.source).output

    def table(self, wildcards: Wildcards) -> str:
        """An input: the table of stations."""
        return self._outputs(wildcards).stations

    def pairs(self, wildcards: Wildcards) -> str:
        """An input: the folder of station-event pairs."""
        return self._outputs(wildcards).pairs

    def batches(self, wildcards: Wildcards) -> dict[str, str]:
        """Each station's batch, by NET.STA."""
        path = str(self.table(wildcards))
        return _batches(path, Path(path).stat().st_mtime_ns)

    def sites(self, wildcards: Wildcards) -> dict[str, tuple[str, list[str]]]:
        """Each site's name and stations, by its `job_name`."""
        members = site_members(list(self.batches(wildcards)), self._region(wildcards).sites)
        return {job_name(name): (name, codes) for name, codes in members.items()}

    def site(self, wildcards: Wildcards) -> tuple[str, list[str]]:
        """The name and the stations of a job's site."""
        return self.sites(wildcards)[wildcards.site]

    def every(self, pattern: str) -> LookUp:
        """An input: `pattern` for each batch, station or site, whichever it has a wildcard for."""

        def look_up(wildcards: Wildcards) -> list[str]:
            batches = self.batches(wildcards)
            if "{site}" in pattern:
                return [pattern.format(site=one, **wildcards) for one in self.sites(wildcards)]
            if "{station}" in pattern:
                return [pattern.format(station=one, **wildcards) for one in batches]
            return [pattern.format(batch=one, **wildcards) for one in sorted(set(batches.values()))]

        return look_up

    def own_batches(self, pattern: str) -> LookUp:
        """An input: `pattern` for each batch that holds a job's station, or some of its site."""

        def look_up(wildcards: Wildcards) -> list[str]:
            codes = (
                [wildcards.station] if hasattr(wildcards, "station") else self.site(wildcards)[1]
            )
            batches = sorted({self.batches(wildcards)[code] for code in codes})
            return [pattern.format(batch=one, **wildcards) for one in batches]

        return look_up

    def own_settings(self, section: str) -> LookUp:
        """A param: a section's settings for a job's station or site, and for no other."""

        def look_up(wildcards: Wildcards) -> Any:
            settings = value_at(self._region(wildcards), section)
            if hasattr(wildcards, "station"):
                return settings.for_station(wildcards.station).model_dump(mode="json")
            return settings.for_site(*self.site(wildcards)).model_dump(mode="json")

        return look_up

    def own_verdicts(self, wildcards: Wildcards) -> list[list[str]]:
        """A param: the rows of `qc.decisions` that are about a job's batch."""
        path = self._region(wildcards).qc.decisions
        if path is None:
            return []
        batches = self.batches(wildcards)
        known = StationNames(code for code in batches if batches[code] == wildcards.batch)
        return [row for row in _verdicts(path) if known.matching(row[0])]


def waveform_index(wildcards: Wildcards) -> str:
    """An input: the folder that indexes a batch's raw records, whatever the source."""
    folder = "metadata/waveforms" if wildcards.source == "local" else "waveforms/{batch}"
    return f"{RESULTS}/{folder}".format(**wildcards)
