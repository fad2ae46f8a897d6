"""Crystallisation paths, from a table or from alphaMELTS (Smith and Asimow, 2005)."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from crustflow.config.petrology import OXIDES
from crustflow.formats.tables import Column, read_user_table
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError, did_you_mean
from crustflow.runtime.paths import resolve_path

PATH_COLUMNS = (
    Column("temperature_c", aliases=("t_c",), limits=(400, 2200)),
    Column("liquid_fraction", required=False, limits=(0, 1)),
    Column("liquid_g", aliases=("liquid",), required=False, limits=(0, np.inf)),
    Column("plagioclase", aliases=("plagioclase_g", "feldspar", "feldspar_g"), limits=(0, np.inf)),
    Column("note", "text", required=False),
)
ALPHAMELTS_TABLES = ("Phase_mass_tbl.txt", "alphaMELTS_tbl.txt")
# Buffering oxygen moves the liquid's mass by less than this share.
MASS_NOISE = 2e-4


class CrystallisationPath(NamedTuple):
    """The share of a melt's first mass that is still liquid, at falling temperatures.

    Cumulates are ultramafic down to `gabbro_c`, where plagioclase first appears.
    """

    temperature_c: Array
    liquid_fraction: Array
    gabbro_c: float
    origin: str

    @property
    def liquidus_c(self) -> float:
        """The lowest temperature with no crystals. NaN if the path starts below it."""
        molten = self.temperature_c[self.liquid_fraction > 1 - MASS_NOISE]
        return float(molten.min()) if molten.size else np.nan

    def liquid_at(self, temperature_c: Array | float) -> Array:
        """The liquid fraction, linear between steps. NaN where the path says nothing."""
        above = np.nan if np.isnan(self.liquidus_c) else 1.0
        below = 0.0 if self.liquid_fraction[-1] == 0 else np.nan
        steps = self.temperature_c[::-1], self.liquid_fraction[::-1]
        return np.asarray(np.interp(temperature_c, *steps, left=below, right=above))


def _alphamelts(file: Path, lines: list[str], celsius: bool) -> pd.DataFrame:
    start = next((n + 1 for n, line in enumerate(lines) if line.startswith("Phase Masses")), None)
    if start is None:
        raise InputError(f"{file}: holds no phase masses. Name {ALPHAMELTS_TABLES[0]}.")
    rows = [line.split() for line in [*lines[start:], ""]]
    try:
        masses = pd.DataFrame(rows[1 : rows.index([])], columns=rows[0]).astype(float)
        temperature, first_mass = masses["Temperature"], masses["mass"].iloc[0]
        if masses.isna().any(axis=None):
            raise ValueError
    except (ValueError, KeyError, IndexError):
        raise InputError(f"{file}: its table of phase masses is empty or damaged.") from None
    # alphaMELTS's own F is relative to what is left after each fractionation, so it is not used.
    return pd.DataFrame(
        {
            "temperature_c": (temperature - (0 if celsius else 273.15)).round(6),
            "liquid_fraction": masses.filter(regex="^liquid").sum(axis=1) / first_mass,
            "plagioclase": masses.filter(regex="^(feldspar|plagioclase)").sum(axis=1),
            "note": f"alphaMELTS run {file.parent.name}/{file.name}",
        }
    )


def _table(file: Path) -> pd.DataFrame:
    table = read_user_table(file, PATH_COLUMNS)
    if table["liquid_fraction"].isna().any():
        if table["liquid_g"].isna().any():
            raise InputError(f"{file}: give liquid_fraction or liquid_g in every row.")
        table["liquid_fraction"] = table["liquid_g"] / table["liquid_g"].max()
    return table


def read_path(path: str | Path, alphamelts_celsius: bool = False) -> CrystallisationPath:
    """The path in a table, in an alphaMELTS table, or in the folder of an alphaMELTS run."""
    named = resolve_path(path)
    choices = [named / name for name in ALPHAMELTS_TABLES] if named.is_dir() else [named]
    file = next((file for file in choices if file.is_file()), None)
    if file is None:
        raise InputError(f"{path}: neither a file nor a folder with {ALPHAMELTS_TABLES[0]}.")
    lines = file.read_text(encoding="utf-8", errors="replace").splitlines()
    from_alphamelts = any(line.startswith(("Title:", "Phase Masses")) for line in lines[:4])
    table = _alphamelts(file, lines, alphamelts_celsius) if from_alphamelts else _table(file)
    table = table.sort_values("temperature_c", ascending=False)
    temperature, liquid = table[["temperature_c", "liquid_fraction"]].to_numpy(float).T
    if len(table) < 2 or np.any(np.diff(temperature) == 0):
        raise InputError(f"{file}: a path needs two or more temperatures, each once.")
    if not np.all(np.diff(liquid) < 10 * MASS_NOISE):
        raise InputError(f"{file}: the liquid grows as it cools, so this is no crystallisation.")
    if not table["plagioclase"].any():
        raise InputError(f"{file}: ends before plagioclase appears. Cool the melt further.")
    return CrystallisationPath(
        temperature,
        np.minimum.accumulate(np.minimum(liquid, 1)),
        float(temperature[table["plagioclase"] > 0].max()),
        "; ".join(dict.fromkeys(filter(None, table["note"]))) or file.name,
    )


def read_composition(path: str, melt: str) -> dict[str, float]:
    """Weight percent of each oxide in one melt, from a table with a column for each melt."""
    table = read_user_table(
        path, (Column("oxide", "text"), Column(melt, limits=(0, 100))), whole=False
    )
    for oxide in set(table["oxide"]) - set(OXIDES):
        raise InputError(f"{path}: MELTS knows no oxide {oxide}. {did_you_mean(oxide, OXIDES)}")
    if not 90 < table[melt].sum() < 110:
        raise InputError(f"{path}: {melt} adds up to {table[melt].sum():g}. Give weight percent.")
    return dict(zip(table["oxide"], table[melt], strict=True))
