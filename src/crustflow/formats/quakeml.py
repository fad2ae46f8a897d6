"""Events, picks and hypocentres as QuakeML 1.2, one event at a time: ObsPy would hold them all."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd

from crustflow.earth.geodesy import KM_PER_DEGREE
from crustflow.formats.event_ids import numbered, short_id, time_names
from crustflow.formats.pick_weights import QUALITY_WEIGHTS, as_factors
from crustflow.formats.tables import TIME_FORMAT, parse_times
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log

NUMBERS = ["latitude", "longitude", "depth_km", "magnitude"]
ORIGIN_FIELDS = ["public_id", "event_id", "time", *NUMBERS]
PICK_FIELDS = ["event_id", "network", "station", "phase", "time", "weight"]
ROOT_ID = "smi:local/crustflow"
# Best first. Mwp and the like are estimates from P alone, which fall short for great earthquakes.
MOMENT_MAGNITUDES = ("mww", "mw", "mwc", "mwb", "mwr")


def _preferred(event: Any, kind: str) -> Any:
    choices = event.findall(f"{{*}}{kind}")
    wanted = event.findtext(f"{{*}}preferred{kind.title()}ID", "").strip()
    chosen = [one for one in choices if one.get("publicID") == wanted] or choices
    return chosen[0] if chosen else ElementTree.Element(kind)


def _text(element: Any, *path: str) -> str:
    return (element.findtext("/".join(f"{{*}}{name}" for name in path)) or "").strip()


def _picks_of(event: Any) -> Iterator[tuple[str, str, str, str, float]]:
    """The preferred origin's arrivals or, if it has none, every pick that is not rejected.

    The weight is NaN where none is stated, and negative for a pick that is not to be used.
    """
    listed = _preferred(event, "origin").iterfind("{*}arrival")
    arrivals = {_text(arrival, "pickID"): arrival for arrival in listed}
    for pick in event.iterfind("{*}pick"):
        arrival, codes = arrivals.get(pick.get("publicID"), pick), pick.find("{*}waveformID")
        unused = (arrivals and arrival is pick) or _text(pick, "evaluationStatus") == "rejected"
        yield (
            "" if codes is None else codes.get("networkCode", ""),
            "" if codes is None else codes.get("stationCode", ""),
            _text(arrival, "phase") or _text(pick, "phaseHint"),
            _text(pick, "time", "value"),
            -1.0 if unused else float(_text(arrival, "timeWeight") or "nan"),
        )


def _magnitude(event: Any) -> float:
    """The preferred magnitude, else Mw, else the largest: the other scales saturate."""
    wanted = _text(event, "preferredMagnitudeID")
    stated = [one for one in event.iterfind("{*}magnitude") if _text(one, "mag", "value")]
    chosen = [one for one in stated if one.get("publicID") == wanted] or [
        one for kind in MOMENT_MAGNITUDES for one in stated if _text(one, "type").lower() == kind
    ]
    return max((float(_text(one, "mag", "value")) for one in chosen[:1] or stated), default=np.nan)


def origin_row(event: Any) -> tuple[Any, ...]:
    """The ORIGIN_FIELDS of an event element, from its preferred origin and magnitude."""
    origin, name = _preferred(event, "origin"), event.get("publicID", "")
    texts = [_text(origin, key, "value") for key in ("latitude", "longitude", "depth")]
    latitude, longitude, depth_m = (float(text or "nan") for text in texts)
    time = _text(origin, "time", "value")
    return name, short_id(name), time, latitude, longitude, depth_m / 1000, _magnitude(event)


def origin_table(rows: Iterable[tuple[Any, ...]]) -> pd.DataFrame:
    """The table of some `origin_row`s. A time that is not one raises ValueError."""
    table = pd.DataFrame(rows, columns=ORIGIN_FIELDS)
    return table.assign(time=parse_times(table["time"])).astype(dict.fromkeys(NUMBERS, float))


def _events(stream: IO[bytes]) -> Iterator[Any]:
    for _, element in ElementTree.iterparse(stream):
        name = element.tag.rpartition("}")[2]
        if name == "event":
            yield element
            element.clear()
    if name.lower() != "quakeml":
        raise ValueError(f"its outermost element is {name}")


@contextmanager
def _reading(origin: str) -> Iterator[None]:
    try:
        yield
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{origin}: not valid QuakeML ({str(error).splitlines()[0]}).") from None


def as_quakeml(catalog: Any) -> IO[bytes]:
    """An ObsPy catalogue as a document for the readers here."""
    document = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*not a valid QuakeML URI")
        catalog.write(document, format="QUAKEML")
    document.seek(0)
    return document


def read_origins(stream: IO[bytes], origin: str) -> pd.DataFrame:
    """The ORIGIN_FIELDS of every event of a QuakeML document, which `origin` names in messages."""
    with _reading(origin):
        return origin_table(map(origin_row, _events(stream)))


def read_quakeml(
    stream: IO[bytes], origin: str, quality_weights: Sequence[float] = QUALITY_WEIGHTS
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The picks of a QuakeML document, and the events that have any."""
    rows: list[tuple[Any, ...]] = []
    origins: list[tuple[Any, ...]] = []
    with _reading(origin):
        for event in _events(stream):
            if own := list(_picks_of(event)):
                rows += [(len(origins), *pick) for pick in own]
                origins.append(origin_row(event))
        picks, events = pd.DataFrame(rows, columns=PICK_FIELDS), origin_table(origins)
    picks["time"] = parse_times(picks["time"], "coerce")
    if (timeless := picks["time"].isna()).any():
        log.warning(
            "%s: %d picks have no time and are skipped, the first at %s.",
            *(origin, timeless.sum(), picks["station"][timeless].iloc[0]),
        )
        picks = picks[~timeless].reset_index(drop=True)
        events = events[events.index.isin(picks["event_id"])]
    stated = picks["weight"][~(picks["weight"] < 0)].astype(float)
    factors = as_factors(stated, quality_weights, origin, "scale them to at most 1")
    picks["weight"] = factors.reindex(picks.index, fill_value=0.0)
    events["time"] = events["time"].fillna(picks.groupby("event_id")["time"].min())
    unnamed = events["event_id"] == ""
    events.loc[unnamed, "event_id"] = numbered(time_names(events["time"][unnamed]))
    picks["event_id"] = picks["event_id"].map(events["event_id"])
    return picks, events.drop(columns="public_id").reset_index(drop=True)


def _tags(**values: Any) -> str:
    return "".join(
        f"<{name}>{f'{value:.9g}' if isinstance(value, float) else value}</{name}>"
        for name, value in values.items()
        if not pd.isna(value)
    )


def _origin(event: Any, name: str, arrivals: str, comment: str) -> str:
    # The horizontal error is that of the worst direction, so it bounds both of these.
    error_deg = event.error_horizontal_km / KM_PER_DEGREE
    fields = _tags(
        time=_tags(value=event.time.strftime(TIME_FORMAT), uncertainty=event.error_time_s),
        latitude=_tags(value=event.latitude, uncertainty=error_deg),
        longitude=_tags(
            value=event.longitude, uncertainty=error_deg / np.cos(np.radians(event.latitude))
        ),
        depth=_tags(value=event.depth_km * 1000, uncertainty=event.error_depth_km * 1000),
        quality=_tags(
            usedPhaseCount=int(event.n_picks),
            standardError=event.rms_s,
            azimuthalGap=event.gap_deg,
            minimumDistance=event.nearest_km / KM_PER_DEGREE,
        ),
        originUncertainty=_tags(
            horizontalUncertainty=event.error_horizontal_km * 1000,
            preferredDescription="horizontal uncertainty",
        ),
        comment=_tags(text=escape(f"{comment} {event.flags}".strip())),
    )
    return f'<origin publicID="{ROOT_ID}/origin/{name}">{fields}\n{arrivals}</origin>\n'


def _event(event: Any, picks: pd.DataFrame, comment: str) -> str:
    name = re.sub(r"[^\w.-]", lambda odd: f"~{ord(odd[0]):x}", event.event_id, flags=re.ASCII)
    body = arrivals = ""
    for number, pick in enumerate(picks.itertuples()):
        own, phase = f"{name}/{number}", escape(pick.phase)
        codes = f"networkCode={quoteattr(pick.network)} stationCode={quoteattr(pick.station)}"
        fields = _tags(time=_tags(value=pick.stamp), phaseHint=phase)
        body += f'<pick publicID="{ROOT_ID}/pick/{own}">{fields}<waveformID {codes}/></pick>\n'
        fields = _tags(
            pickID=f"{ROOT_ID}/pick/{own}",
            phase=phase,
            timeCorrection=pick.station_delay_s + pick.slab_delay_s,
            azimuth=pick.azimuth_deg,
            distance=pick.distance_km / KM_PER_DEGREE,
            timeResidual=pick.residual_s,
            timeWeight=pick.final_weight,
        )
        arrivals += f'<arrival publicID="{ROOT_ID}/arrival/{own}">{fields}</arrival>\n'
    if event.status == "located":
        body += _origin(event, name, arrivals, comment)
        body += _tags(preferredOriginID=f"{ROOT_ID}/origin/{name}")
    else:
        body += _tags(comment=_tags(text=escape(f"{comment} Not located: {event.reason}.")))
    if not pd.isna(event.magnitude):
        size = _tags(mag=_tags(value=event.magnitude))
        body += f'<magnitude publicID="{ROOT_ID}/magnitude/{name}">{size}</magnitude>'
    return f'<event publicID="{ROOT_ID}/event/{name}">\n{body}</event>\n'


def write_quakeml(
    events: pd.DataFrame, arrivals: pd.DataFrame, path: str | Path, source: str
) -> None:
    """Write located events with their picks and residuals. Each says where its data came from."""
    picks = arrivals.assign(stamp=arrivals["time"].dt.strftime(TIME_FORMAT)).groupby("event_id")
    with Path(path).open("w", encoding="utf-8") as file:
        file.write(
            '<?xml version="1.0" encoding="utf-8"?>\n<q:quakeml '
            'xmlns="http://quakeml.org/xmlns/bed/1.2" '
            'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">\n'
            f'<eventParameters publicID="{ROOT_ID}/relocation">\n'
        )
        for event in events.itertuples():
            file.write(_event(event, picks.get_group(event.event_id), f"Source: {source}."))
        file.write("</eventParameters>\n</q:quakeml>\n")
