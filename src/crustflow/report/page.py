"""One page with a region's results, which needs no other file and no network."""

import base64
import io
import platform
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd
import yaml
from PIL import Image

from crustflow import __version__
from crustflow.config.region import Region
from crustflow.figures.style import PAGE, new_figure, save_figure, styled
from crustflow.figures.survey import draw_stations
from crustflow.formats.stations import station_codes
from crustflow.formats.tables import read_table
from crustflow.products import PRODUCTS
from crustflow.report.citations import methods_to_cite
from crustflow.runtime.paths import workflow_root
from crustflow.sources.fdsn.missing import by_station, missing_from_region

# Beyond these a page is too heavy to open, and says what it leaves out.
MOST_ROWS, MOST_PANELS = 1000, 300
PACKAGES = ("snakemake", "obspy", "numpy", "scipy", "pandas", "xarray", "numba", "disba", "nutpie")
# The tables that lead the page, in order. Any others follow, folded away.
HEADINGS = {product.name: product.heading for product in PRODUCTS if product.heading}


class Table(NamedTuple):
    """A table as text cells."""

    title: str
    file: str
    columns: list[str]
    rows: list[list[str]]
    left_out: int


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d %H:%M:%S.%f}"[:-4]
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _table(title: str, file: str, table: pd.DataFrame) -> Table:
    table = table.drop(columns="source", errors="ignore")
    rows = [
        [_cell(value) for value in row] for row in table.head(MOST_ROWS).itertuples(index=False)
    ]
    filled = [k for k, name in enumerate(table) if name == "flags" or any(row[k] for row in rows)]
    # Flags go beside the names, where a narrow screen still shows them.
    names = [k for k in filled if table.columns[k] in ("network", "station", "site", "event_id")]
    order = list(
        dict.fromkeys(
            [*names, *(k for k in filled if table.columns[k] in ("grade", "flags")), *filled]
        )
    )
    cells = [[row[k] for k in order] for row in rows]
    return Table(title, file, [table.columns[k] for k in order], cells, len(table) - len(rows))


def _image(path: Path) -> str:
    """A figure as a data URI, in a format a third the size of PNG."""
    packed = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").save(packed, "WEBP", quality=82, method=2)
    return "data:image/webp;base64," + base64.b64encode(packed.getvalue()).decode()


def _rejections(path: Path) -> Table:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    columns = ["network", "station", "reason"]
    for rows in pd.read_csv(
        path, usecols=columns, dtype=str, keep_default_na=False, chunksize=200_000
    ):
        for (code, reason), count in rows.groupby([station_codes(rows), "reason"]).size().items():
            for name in ("all", code):
                counts[name][reason or "used"] += count
    order = ["used", *(reason for reason, _ in counts["all"].most_common() if reason != "used")]
    table = pd.DataFrame(
        [{"station": code} | {key: own[key] for key in order} for code, own in counts.items()]
    )
    return _table("Station-event pairs by outcome", path.name, table)


def _missing(folder: Path) -> Table | None:
    windows = missing_from_region(folder)
    files = ", ".join(windows["file"].unique())
    return _table("Missing records", files, by_station(windows)) if len(windows) else None


@styled
def draw_map(stations: pd.DataFrame, paths: Iterable[str | Path], source: str) -> None:
    """The map of the stations that have a position."""
    figure = new_figure(PAGE, 4.4)
    draw_stations(figure.subplots(), stations.dropna(subset="latitude"), 100, 1.7)
    save_figure(figure, paths, source)


def _natural(path: Path) -> list[Any]:
    return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", str(path))]


def _without_logins(text: str) -> str:
    return re.sub(r"(?<=://)[^/@\s]+@", "", text)


def render_report(
    name: str,
    region: Region,
    folder: Path,
    files: Iterable[Path],
    stations: pd.DataFrame,
    captions: Mapping[str, str],
) -> str:
    """The page, from the products in `files`, which lie under `folder`.

    `captions` describes figures by their file's stem. The one named `stations` is the map.
    """
    paths = sorted(
        {inner for file in files for inner in (file.rglob("*.png") if file.is_dir() else [file])},
        key=_natural,
    )
    csv = {
        str(path.relative_to(folder).with_suffix("")): path
        for path in paths
        if path.suffix == ".csv"
    }
    tables = {
        key: _table(HEADINGS.get(key, key), f"{key}.csv", read_table(path))
        for key, path in csv.items()
        if key != "rf"
    }
    pictures = [path for path in paths if path.suffix == ".png"]
    codes, panels, figures = set(station_codes(stations)), defaultdict(list), {}
    for path in pictures:
        owner = next(
            (code for code in (path.stem, path.stem.rpartition("_")[0]) if code in codes), None
        )
        if owner or path.stem.replace("_", " ") in region.sites:
            panels[owner or path.stem].append(path)
        else:
            figures[
                path.stem if path.parent.name == "figures" else f"{path.parent.name}/{path.stem}"
            ] = path
    room = MOST_PANELS // max([1, *map(len, panels.values())])
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = (workflow_root() / "resources" / "templates" / "report.html").read_text("utf-8")

    def dump(**options: bool) -> str:
        values = region.model_dump(mode="json", **options)  # type: ignore[arg-type]
        return _without_logins(
            yaml.safe_dump(values, sort_keys=False, default_flow_style=None, allow_unicode=True)
        )

    return environment.from_string(template).render(
        title=region.title or name,
        source=region.data.source,
        map=_image(figures.pop("stations")),
        moho_map=_image(figures.pop("moho_map")) if "moho_map" in figures else None,
        results=[tables.pop(key) for key in HEADINGS if key in tables],
        comparisons=[tables.pop(key) for key in list(tables) if key.startswith("comparison")],
        other_tables=list(tables.values()),
        missing=_missing(folder) if region.data.source == "fdsn" else None,
        rejections=_rejections(csv["rf"]) if "rf" in csv else None,
        figures=[
            (re.sub(r"figure(\d+)", r"Figure \1", key), captions.get(key, ""), _image(path))
            for key, path in figures.items()
        ],
        panels={
            code: [(path.parent.name, _image(path)) for path in own]
            for code, own in list(panels.items())[:room]
        },
        panels_left_out=max(len(panels) - room, 0),
        own_settings=dump(exclude_defaults=True),
        all_settings=dump(),
        versions={"crustflow": __version__, "Python": platform.python_version()}
        | {one: version(one) for one in PACKAGES},
        networks=sorted(set(stations["network"]) - {"XX", ""}),
        methods=methods_to_cite(region, csv),
    )
