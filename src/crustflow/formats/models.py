"""Layered models as model96 (Computer Programs in Seismology) or as a table."""

from pathlib import Path

import numpy as np

from crustflow.earth.layers import LayeredModel
from crustflow.formats.tables import Column, read_user_table
from crustflow.runtime.errors import InputError
from crustflow.runtime.paths import resolve_path

HEADER_LINES = 12
COLUMNS = (
    Column("top_km", limits=(0, 3000)),
    Column("vp_km_s", aliases=("vp",), limits=(0.3, 15)),
    Column("vs_km_s", aliases=("vs",), limits=(0, 9)),
)


def write_model96(model: LayeredModel, path: str | Path, title: str, spherical: bool) -> None:
    """Write elastic layers. CPS takes a Q of zero for no attenuation."""
    earth = "SPHERICAL EARTH" if spherical else "FLAT EARTH"
    lines = ["MODEL.01", title, "ISOTROPIC", "KGS", earth, "1-D", "CONSTANT VELOCITY"]
    lines += [f"LINE{number:02d}" for number in range(8, 12)]
    lines.append("H(KM) VP(KM/S) VS(KM/S) RHO(GM/CC) QP QS ETAP ETAS FREFP FREFS")
    lines += [
        " ".join(f"{value:9.4f}" for value in layer) + " 0.0 0.0 0.0 0.0 1.0 1.0"
        for layer in zip(*model, strict=True)
    ]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")


def read_model(path: str | Path) -> LayeredModel:
    """An isotropic model96 file, or a table of top_km, vp_km_s and vs_km_s that starts at 0 km."""
    file = resolve_path(path)
    if not file.is_file():
        raise InputError(f"{path}: no such file.")
    lines = file.read_text(encoding="utf-8", errors="replace").splitlines()
    if lines and lines[0].startswith("MODEL"):
        try:
            if not lines[2].upper().startswith("ISOTROPIC"):
                raise ValueError("it is not isotropic")
            layers = np.loadtxt(lines[HEADER_LINES:], usecols=range(4), ndmin=2).T
        except (ValueError, IndexError) as error:
            raise InputError(f"{path}: not a model96 file that can be used ({error}).") from None
    else:
        top, vp, vs = read_user_table(path, COLUMNS).to_numpy(float).T
        if not top.size or top[0] != 0:
            raise InputError(f"{path}: the first layer must have top_km 0.")
        layers = np.array([np.diff(top, append=top[-1]), vp, vs])
    try:
        return LayeredModel.of(*layers)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
