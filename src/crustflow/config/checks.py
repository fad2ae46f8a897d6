"""Checks of a region against its source of data, made before any job starts."""

from collections.abc import Iterator
from pathlib import Path

from crustflow.config.data import DataSettings
from crustflow.config.region import Region
from crustflow.runtime.errors import InputError
from crustflow.runtime.paths import files_matching, resolve_path

LOCAL_FILES = ("waveforms", "receiver_functions", "dispersion", "compliance", "ps_delays", "picks")


def _unmet_needs(data: DataSettings) -> Iterator[str]:
    if data.source == "local":
        if not any(getattr(data, key) for key in LOCAL_FILES):
            yield "source is local, but no data are named. Set data.waveforms or data.source."
        if data.waveforms and data.receiver_functions:
            yield "data.waveforms and data.receiver_functions are both set. Keep one."
        if isinstance(data.stations, list):
            yield "data.stations is a list of codes, which needs source: fdsn. Name a file."
    elif data.source == "synthetic" and not isinstance(data.stations, str):
        yield (
            "a twin needs the stations' positions. Set data.stations to a table or StationXML, or "
            "keep the region's own source and build <region>_twin."
        )
    elif data.source == "fdsn":
        if not data.stations:
            yield "source is fdsn, but data.stations is missing. List codes such as IU.ADK."
        if not data.events and not (data.start and data.end):
            yield "source is fdsn, which needs data.start and data.end, or a file in data.events."


def check_inputs(region: Region, origin: str) -> None:
    """Raise an InputError that lists whatever the region's source needs and does not have."""
    data = region.data
    keys = ["events", *(LOCAL_FILES if data.source == "local" else ())]
    paths = {f"data.{key}": getattr(data, key) for key in keys}
    paths["data.stations"] = data.stations if isinstance(data.stations, str) else None
    paths["qc.decisions"] = region.qc.decisions
    paths["twin.models"] = region.twin.models if data.source == "synthetic" else None
    relocation = region.relocation
    paths["relocation.velocity_model"] = relocation.velocity_model
    paths["relocation.station_delays"] = relocation.station_delays
    paths["relocation.slab.surface"] = relocation.slab and relocation.slab.surface
    problems = list(_unmet_needs(data))
    results = Path("results", Path(origin).stem, data.source).resolve()
    for key, value in paths.items():
        for pattern in value if isinstance(value, list) else filter(None, [value]):
            if results in resolve_path(pattern).resolve().parents:
                problems.append(
                    f"{key} is {pattern}, among this run's results, which a rerun replaces. Copy "
                    "it elsewhere."
                )
            elif not any(files_matching(pattern)):
                problems.append(
                    f"{key} is {pattern}, which matches no file. Paths are absolute or relative "
                    "to the working directory."
                )
    if problems:
        raise InputError("\n".join(f"{origin}: {problem}" for problem in problems))
