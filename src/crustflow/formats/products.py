"""NetCDF products: each says which format, program, source and settings made it."""

import json
import shutil
from collections.abc import Iterable
from numbers import Real
from pathlib import Path

import xarray as xr

from crustflow import __version__
from crustflow.config.base import Settings
from crustflow.runtime.errors import InputError

FORMAT_VERSION = 1


def provenance(source: str, **settings: Settings) -> dict[str, str | int]:
    """The attributes that every NetCDF product carries."""
    sections = {name: section.model_dump(mode="json") for name, section in settings.items()}
    return {
        "crustflow_format": FORMAT_VERSION,
        "crustflow_version": __version__,
        "source": source,
        "settings": json.dumps(sections),
    }


def write_product(product: xr.Dataset, path: str | Path, source: str, **settings: Settings) -> None:
    """Write a product, adding `settings` to those of the earlier steps in its attributes."""
    attrs = provenance(source, **settings)
    earlier = json.loads(product.attrs.get("settings", "{}"))
    attrs["settings"] = json.dumps(earlier | json.loads(str(attrs["settings"])))
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    product.drop_encoding().assign_attrs(attrs).to_netcdf(path, engine="netcdf4")


def read_product(path: str | Path) -> xr.Dataset:
    """A product, read whole into memory."""
    try:
        product = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    except OSError as error:
        raise InputError(f"{path}: cannot be read as NetCDF ({error.strerror}).") from None
    version = product.attrs.get("crustflow_format")
    if version is None:
        raise InputError(f"{path}: not a crustflow product.")
    if not isinstance(version, Real) or float(version) > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {version}, from crustflow "
            f"{product.attrs.get('crustflow_version')}. This crustflow reads up to "
            f"{FORMAT_VERSION}: upgrade it."
        )
    return product


def link_product(path: str | Path, place: Path) -> None:
    """Let a product stand in a second place too, taking no more room where the disk allows."""
    place.parent.mkdir(parents=True, exist_ok=True)
    try:
        place.hardlink_to(path)
    except OSError:
        shutil.copyfile(path, place)


def station_files(
    folders: str | Path | Iterable[str | Path], suffix: str = ".nc"
) -> dict[str, Path]:
    """The per-station files of one stage, by ``NET.STA``, from its folders and those in them."""
    listed = [folders] if isinstance(folders, str | Path) else folders
    files = (file for folder in listed for file in Path(folder).rglob(f"*{suffix}"))
    return dict(sorted((file.name.removesuffix(suffix), file) for file in files))
