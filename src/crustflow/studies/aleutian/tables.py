"""H-kappa results laid out as in Tables 1 and 2 of Janiszewski et al. (2013), and compared."""

import pandas as pd

from crustflow.crust.hk.recovery import planted_crusts
from crustflow.crust.hk.result import ESTIMATES
from crustflow.formats.markdown import number, span

PHASE_FOOTNOTES = {
    "Ps+PpPs": "b",
    "Ps": "d",
    "Ps+PpSs": "e",
    "PpSs": "f",
    "PpPs": "g",
    "PpPs+PpSs": "h",
}


def station_table(
    stations: pd.DataFrame, status: pd.DataFrame, sensors: pd.DataFrame
) -> pd.DataFrame:
    """Each station with its sensor and its number of receiver functions."""
    keys = ["network", "station"]
    used = status[status["status"] == "used"].groupby(keys).size().rename("n_rf").reset_index()
    table = stations.merge(sensors[[*keys, "sensor"]], how="left").merge(used, how="left")
    table = table.fillna({"n_rf": 0, "sensor": ""}).astype({"n_rf": int})
    return table[[*keys, "sensor", "latitude", "longitude", "n_rf"]]


def results_table(hk: pd.DataFrame) -> pd.DataFrame:
    """The paper's columns, with its footnotes as columns of their own."""
    constrained = ["moho_km", "vpvs", "vpvs_min", "vpvs_max", "phases"]
    return hk.assign(limited_back_azimuth=hk["back_azimuth_deg"].fillna("all") != "all")[
        [
            *("station", "vp_km_s", *ESTIMATES, "phases", "limited_back_azimuth"),
            *(f"constrained_{name}" for name in constrained),
            *("network", "n_rf", "flags"),
        ]
    ]


def _marked(cell: str, letter: str | None) -> str:
    return f"{cell} ({letter})" if cell and letter else cell


def readable_results(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """`results_table` as text cells with footnote letters, and the footnotes that occur."""
    rows = []
    for row in table.itertuples():
        free, limited = PHASE_FOOTNOTES.get(row.phases), PHASE_FOOTNOTES.get(row.constrained_phases)
        rows.append(
            {
                "Station": _marked(row.station, "c" if row.limited_back_azimuth else None),
                "Vp (km/s) (a)": number(row.vp_km_s, 1),
                "Moho (km)": _marked(number(row.moho_km, 1), free),
                "Moho range (km)": span(row.moho_min_km, row.moho_max_km, 1),
                "Vp/Vs": _marked(number(row.vpvs, 2), free),
                "Vp/Vs range": span(row.vpvs_min, row.vpvs_max, 2),
                "Active-source Moho (km)": _marked(number(row.constrained_moho_km, 1), limited),
                "Constrained Vp/Vs": _marked(number(row.constrained_vpvs, 2), limited),
                "Constrained Vp/Vs range": span(
                    row.constrained_vpvs_min, row.constrained_vpvs_max, 2
                ),
                "Flags": row.flags,
            }
        )
    notes = {"a": "Assumed, from active-source data (Shillington et al., 2004)."}
    if table["limited_back_azimuth"].any():
        notes["c"] = "Limited back-azimuth range."
    for phases in {*table["phases"], *table["constrained_phases"]} & PHASE_FOOTNOTES.keys():
        notes[PHASE_FOOTNOTES[phases]] = f"Only {phases.replace('+', ' and ')} stacked."
    lines = [f"- ({letter}) {note}" for letter, note in sorted(notes.items())]
    lines.append("\nDepths are below the station. The paper calls PpPs Ppms, and PpSs Psms.")
    return pd.DataFrame(rows), "\n".join(lines)


def readable_averages(averages: pd.DataFrame) -> pd.DataFrame:
    """`regional_averages` as text cells."""
    return pd.DataFrame(
        {
            "Sites": f"{row.group} ({row.n_sites})",
            "Moho (km)": number(row.moho_km, 1),
            "Standard deviation (km)": number(row.moho_sd_km, 1),
            "Mean error (km)": number(row.moho_error_km, 1),
            "Vp/Vs": number(row.vpvs, 2),
            "Vp/Vs, constrained where possible": number(row.best_vpvs, 2),
        }
        for row in averages.itertuples()
    )


def compare_hk(
    hk: pd.DataFrame, published: pd.DataFrame, planted: pd.DataFrame | None
) -> pd.DataFrame:
    """Our depths and ratios beside the published ones and, for a twin, the planted ones."""
    compared = [*ESTIMATES, "constrained_moho_km", "constrained_vpvs"]
    theirs = published.set_index("station")[compared].add_prefix("published_")
    table = hk[["network", "station", *compared, "flags"]].join(theirs, on="station")
    if planted is not None:
        table = table.join(planted_crusts(hk, planted))
    order = [f"{prefix}{name}" for name in compared for prefix in ("", "published_", "planted_")]
    return table[["network", "station", *(name for name in order if name in table), "flags"]]
