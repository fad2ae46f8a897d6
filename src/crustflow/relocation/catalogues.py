"""A relocated catalogue as NetCDF, and beside the planted one of a twin."""

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.formats.units import with_units
from crustflow.relocation.dips import fit_dip, layered_hypocentres
from crustflow.relocation.slab_scan import shift_km


def catalogue_product(events: pd.DataFrame, grid: xr.Dataset | None) -> xr.Dataset:
    """The table by `event_id` and, as `grid_*`, the source corrections if there is a grid."""
    product = xr.Dataset(coords={"event_id": events["event_id"].to_numpy(str)})
    for name, column in events.drop(columns="event_id").items():
        product[name] = ("event_id", column.to_numpy(str if column.dtype.kind == "O" else None))
    if grid is not None:
        product.update(grid.rename({name: f"grid_{name}" for name in grid.data_vars}))
    return with_units(product)


def recovery_table(events: pd.DataFrame, dips: pd.DataFrame, planted: pd.DataFrame) -> pd.DataFrame:
    """Each fitted dip beside the planted hypocentres', and the median distance from them."""
    planted = planted.set_index("event_id").loc[events["event_id"]]
    versions, rows = {"layered": layered_hypocentres(events), "corrected": events}, []
    for row in dips.itertuples():
        span, own = (row.top_km, row.base_km), versions[row.hypocentres]
        miss_km = pd.Series(np.hypot(*shift_km(planted, own)), own.index)
        rows.append(
            {
                "planted_dip_deg": fit_dip(planted, span)["dip_deg"],
                "median_miss_km": miss_km[own["depth_km"].between(*span)].median(),
            }
        )
    return dips.drop(columns="azimuth_deg").join(pd.DataFrame(rows, dips.index))
