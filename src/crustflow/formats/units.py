"""The unit that a name's ending states."""

import xarray as xr

# The first that fits counts, so a longer ending stands before those that it ends in.
ENDINGS = {
    "_km_s": "km/s", "_s_km": "s/km", "_km": "km", "_per_s": "1/s", "_s": "s", "_hz": "Hz",
    "_per_pa": "1/Pa", "_g_cm3": "g/cm3", "_deg": "degrees", "_percent": "percent",
    "latitude": "degrees_north", "longitude": "degrees_east", "radial": "1/s",
}  # fmt: skip


def units_of(name: str) -> str:
    """The unit as NetCDF spells it: 1 for a plain number.

    >>> units_of("sediment_vs_km_s"), units_of("vpvs")
    ('km/s', '1')
    """
    return next((unit for ending, unit in ENDINGS.items() if name.endswith(ending)), "1")


def with_units(dataset: xr.Dataset) -> xr.Dataset:
    """The dataset, in which every variable but a date now has `units`."""
    for name, variable in dataset.variables.items():
        if variable.dtype.kind != "M":
            variable.attrs.setdefault("units", units_of(str(name)))
    return dataset
