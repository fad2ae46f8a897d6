"""How an H-kappa result moves under other assumptions."""

from typing import Any

import pandas as pd

from crustflow.config.hk import StationHkSettings
from crustflow.config.modelling import SensitivitySettings
from crustflow.crust.hk.result import ESTIMATES, HkResult
from crustflow.crust.hk.search import search_hk
from crustflow.teleseisms.traces import Traces


def vary_search(
    receiver_functions: Traces, hk: StationHkSettings, settings: SensitivitySettings, seed: int = 1
) -> pd.DataFrame:
    """A row for the search as set, and for each Vp, equal weights and all back-azimuths.

    `overlaps` says whether both of a variant's ranges overlap those of the search as set.
    """
    variants: dict[str, dict[str, Any]] = {
        "as set": {},
        **{f"Vp {vp:g} km/s": {"vp_km_s": vp} for vp in settings.vp_km_s},
        "equal weights": {"weights": (1, 1, 1)},
        "all back-azimuths": {"back_azimuth_deg": []},
    }
    rows = []
    for name, change in variants.items():
        varied = hk.model_copy(update=change | {"constrained": None})
        rows.append(
            HkResult.of(search_hk(receiver_functions, varied, seed)).row() | {"variant": name}
        )
    columns = ["network", "station", "variant", "n_rf", "vp_km_s", *ESTIMATES, "flags"]
    table = pd.DataFrame(rows).reindex(columns=columns)
    base = table.iloc[0]
    overlaps = [
        (table[low] <= base[high]) & (table[high] >= base[low])
        for low, high in (("moho_min_km", "moho_max_km"), ("vpvs_min", "vpvs_max"))
    ]
    return table.assign(
        moho_change_km=(table["moho_km"] - base["moho_km"]).round(3),
        vpvs_change=(table["vpvs"] - base["vpvs"]).round(4),
        overlaps=overlaps[0] & overlaps[1],
    )
